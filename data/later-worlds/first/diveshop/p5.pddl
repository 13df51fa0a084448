(define (problem learn-5) (:domain diveshop)
  (:objects
    diver1 diver2 - diver
    reef1 reef2 reef3 - reef
    cylinder1 cylinder2 - cylinder)
  (:init
    (= (certified-to diver1) 30)
    (= (certified-to diver2) 18)
    (= (depth reef1) 10)
    (= (depth reef2) 30)
    (= (depth reef3) 30)
    (= (gas-needed reef1) 61)
    (= (gas-needed reef2) 124)
    (= (gas-needed reef3) 123)
    (= (nitrogen diver1) 8)
    (= (nitrogen diver2) 8)
    (= (pressure cylinder1) 200)
    (= (pressure cylinder2) 180)
    (= (rated cylinder1) 232)
    (= (rated cylinder2) 232)
    (on-rack cylinder1)
    (on-rack cylinder2))
  (:goal (and
    (logged diver1 reef2)
    (logged diver1 reef3)
    (logged diver2 reef1))))
