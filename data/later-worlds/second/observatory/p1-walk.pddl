(define (problem learn-1) (:domain observatory)
  (:objects
    telescope1 - telescope
    target1 target2 target3 target4 - target
    filter1 filter2 - filter)
  (:init
    (above-horizon target1)
    (above-horizon target2)
    (above-horizon target3)
    (above-horizon zenith)
    (in-beam telescope1 filter2)
    (in-wheel telescope1 filter1)
    (in-wheel telescope1 filter2)
    (pointing telescope1 zenith)
    (standard-star target1))
  (:goal (and
    (not (dome-open telescope1))
    (imaged target2 filter2)
    (imaged target3 filter1))))
