(define (problem learn-4) (:domain farrier)
  (:objects
    horse1 horse2 - horse
    shoe1 shoe2 shoe3 - shoe
    hoof1 hoof2 hoof3 - hoof)
  (:init
    (hoof-of hoof1 horse1)
    (hoof-of hoof2 horse2)
    (hoof-of hoof3 horse1)
    (old-shoe hoof1)
    (old-shoe hoof3)
    (rail-free)
    (unshaped shoe1)
    (unshaped shoe2)
    (unshaped shoe3))
  (:goal (and
    (rail-free)
    (shod hoof1)
    (shod hoof2)
    (shod hoof3))))
