defaults: [mixed, _self_]
name: foot
foot: {weight: 1}
bike: {weight: 0}
car: {weight: 0}
