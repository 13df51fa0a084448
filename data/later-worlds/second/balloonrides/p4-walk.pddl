(define (problem learn-4) (:domain balloonrides)
  (:objects
    balloon1 - balloon
    passenger1 passenger2 passenger3 - passenger)
  (:init
    (= (body-weight passenger1) 60)
    (= (body-weight passenger2) 100)
    (= (body-weight passenger3) 70)
    (= (height balloon1) 0)
    (= (max-lift balloon1) 320)
    (= (payload balloon1) 0)
    (= (propane balloon1) 35)
    (briefed passenger1)
    (briefed passenger2)
    (waiting passenger1)
    (waiting passenger2)
    (waiting passenger3))
  (:goal (and
    (enjoyed passenger1)
    (waiting passenger1)
    (enjoyed passenger2)
    (waiting passenger2)
    (enjoyed passenger3)
    (waiting passenger3))))
