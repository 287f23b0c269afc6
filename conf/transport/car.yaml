defaults: [mixed, _self_]
name: car
foot: {weight: 0}
bike: {weight: 0}
car: {weight: 1}
