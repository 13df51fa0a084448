(define (problem learn-5) (:domain farrier)
  (:objects
    horse1 horse2 - horse
    shoe1 shoe2 shoe3 shoe4 shoe5 - shoe
    hoof1 hoof2 hoof3 hoof4 - hoof)
  (:init
    (hoof-of hoof1 horse1)
    (hoof-of hoof2 horse2)
    (hoof-of hoof3 horse1)
    (hoof-of hoof4 horse2)
    (old-shoe hoof1)
    (old-shoe hoof2)
    (old-shoe hoof3)
    (old-shoe hoof4)
    (rail-free)
    (unshaped shoe1)
    (unshaped shoe2)
    (unshaped shoe3)
    (unshaped shoe4)
    (unshaped shoe5))
  (:goal (and
    (rail-free)
    (shod hoof1)
    (shod hoof2)
    (rasped hoof3)
    (rasped hoof4))))
