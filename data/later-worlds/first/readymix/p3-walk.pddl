(define (problem learn-3) (:domain readymix)
  (:objects
    mixer1 mixer2 - mixer
    pour1 pour2 pour3 - pour)
  (:init
    (= (cement) 10)
    (= (drum mixer1) 0)
    (= (drum mixer2) 0)
    (= (drum-limit mixer1) 8)
    (= (drum-limit mixer2) 8)
    (= (volume pour1) 3)
    (= (volume pour2) 5)
    (= (volume pour3) 4)
    (at-plant mixer1)
    (at-plant mixer2)
    (formwork-passed pour2)
    (formwork-passed pour3))
  (:goal (and
    (placed pour1)
    (placed pour2)
    (placed pour3))))
