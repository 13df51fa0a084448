(define (problem learn-4) (:domain readymix)
  (:objects
    mixer1 mixer2 - mixer
    pour1 pour2 pour3 - pour)
  (:init
    (= (cement) 9)
    (= (drum mixer1) 0)
    (= (drum mixer2) 0)
    (= (drum-limit mixer1) 8)
    (= (drum-limit mixer2) 6)
    (= (volume pour1) 6)
    (= (volume pour2) 6)
    (= (volume pour3) 3)
    (at-plant mixer1)
    (at-plant mixer2)
    (dirty mixer1)
    (formwork-passed pour2)
    (formwork-passed pour3))
  (:goal (and
    (placed pour1)
    (placed pour2)
    (placed pour3))))
