(define (problem learn-5) (:domain readymix)
  (:objects
    mixer1 mixer2 - mixer
    pour1 pour2 pour3 pour4 - pour)
  (:init
    (= (cement) 16)
    (= (drum mixer1) 0)
    (= (drum mixer2) 0)
    (= (drum-limit mixer1) 7)
    (= (drum-limit mixer2) 8)
    (= (volume pour1) 2)
    (= (volume pour2) 4)
    (= (volume pour3) 4)
    (= (volume pour4) 6)
    (at-plant mixer1)
    (at-plant mixer2)
    (formwork-passed pour1)
    (formwork-passed pour3))
  (:goal (and
    (placed pour1)
    (placed pour2)
    (placed pour3)
    (placed pour4))))
