defaults: [mixed, _self_]
name: bike
foot: {weight: 0}
bike: {weight: 1}
car: {weight: 0}
