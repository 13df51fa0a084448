(define (problem learn-2) (:domain tyreshop)
  (:objects
    car1 car2 - car
    lift1 - lift
    wheel1 wheel2 - wheel
    tyre1 tyre2 tyre3 tyre4 - tyre
    size1 size2 - size)
  (:init
    (balanced wheel1)
    (belongs wheel1 car1)
    (belongs wheel2 car2)
    (bolted wheel1)
    (bolted wheel2)
    (racked tyre3)
    (racked tyre4)
    (rim-size wheel1 size2)
    (rim-size wheel2 size1)
    (shod wheel1 tyre1)
    (shod wheel2 tyre2)
    (torqued wheel1)
    (torqued wheel2)
    (tyre-size tyre1 size2)
    (tyre-size tyre2 size1)
    (tyre-size tyre3 size2)
    (tyre-size tyre4 size1)
    (vacant lift1)
    (waiting car1)
    (waiting car2)
    (worn tyre1)
    (worn tyre2))
  (:goal (and
    (waiting car1)
    (waiting car2)
    (shod wheel1 tyre3)
    (balanced wheel1)
    (torqued wheel1)
    (shod wheel2 tyre4)
    (balanced wheel2)
    (torqued wheel2))))
