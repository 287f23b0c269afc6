name: kde
bandwidth: null  # metres, or [x, y]; null: Botev's
