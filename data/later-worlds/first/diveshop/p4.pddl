(define (problem learn-4) (:domain diveshop)
  (:objects
    diver1 diver2 - diver
    reef1 reef2 reef3 - reef
    cylinder1 cylinder2 - cylinder)
  (:init
    (= (certified-to diver1) 18)
    (= (certified-to diver2) 18)
    (= (depth reef1) 12)
    (= (depth reef2) 18)
    (= (depth reef3) 26)
    (= (gas-needed reef1) 81)
    (= (gas-needed reef2) 88)
    (= (gas-needed reef3) 122)
    (= (nitrogen diver1) 15)
    (= (nitrogen diver2) 0)
    (= (pressure cylinder1) 100)
    (= (pressure cylinder2) 110)
    (= (rated cylinder1) 300)
    (= (rated cylinder2) 232)
    (in-test cylinder2)
    (on-rack cylinder1)
    (on-rack cylinder2))
  (:goal (and
    (logged diver1 reef2)
    (logged diver1 reef1)
    (logged diver2 reef1))))
