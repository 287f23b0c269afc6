"""python -m experiments [study ...] [--quick] [--out DIR] [overrides]: all studies, or some."""

from experiments.study.command import main

if __name__ == "__main__":
    main()
