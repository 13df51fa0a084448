(define (problem learn-3) (:domain diveshop)
  (:objects
    diver1 diver2 - diver
    reef1 reef2 reef3 - reef
    cylinder1 cylinder2 - cylinder)
  (:init
    (= (certified-to diver1) 30)
    (= (certified-to diver2) 40)
    (= (depth reef1) 18)
    (= (depth reef2) 22)
    (= (depth reef3) 35)
    (= (gas-needed reef1) 93)
    (= (gas-needed reef2) 101)
    (= (gas-needed reef3) 150)
    (= (nitrogen diver1) 0)
    (= (nitrogen diver2) 0)
    (= (pressure cylinder1) 100)
    (= (pressure cylinder2) 50)
    (= (rated cylinder1) 232)
    (= (rated cylinder2) 232)
    (in-test cylinder1)
    (in-test cylinder2)
    (on-rack cylinder1)
    (on-rack cylinder2))
  (:goal (and
    (logged diver1 reef2)
    (logged diver1 reef1)
    (logged diver2 reef2))))
