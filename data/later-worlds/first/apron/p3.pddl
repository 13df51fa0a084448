(define (problem learn-3) (:domain apron)
  (:objects
    aircraft1 aircraft2 aircraft3 - aircraft
    stand1 stand2 - stand
    tug1 tug2 - tug
    bowser1 - bowser)
  (:init
    (arrivals-aboard aircraft1)
    (arrivals-aboard aircraft2)
    (arrivals-aboard aircraft3)
    (charged bowser1)
    (fits aircraft1 stand2)
    (fits aircraft2 stand1)
    (fits aircraft2 stand2)
    (fits aircraft3 stand1)
    (fits aircraft3 stand2)
    (inbound aircraft1)
    (inbound aircraft2)
    (inbound aircraft3)
    (towbar-for tug1 aircraft1)
    (towbar-for tug1 aircraft2)
    (towbar-for tug1 aircraft3)
    (towbar-for tug2 aircraft1)
    (towbar-for tug2 aircraft3))
  (:goal (and
    (departed aircraft1)
    (departed aircraft2)
    (departed aircraft3))))
