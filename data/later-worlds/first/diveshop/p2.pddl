(define (problem learn-2) (:domain diveshop)
  (:objects
    diver1 - diver
    reef1 reef2 - reef
    cylinder1 cylinder2 - cylinder)
  (:init
    (= (certified-to diver1) 18)
    (= (depth reef1) 10)
    (= (depth reef2) 18)
    (= (gas-needed reef1) 69)
    (= (gas-needed reef2) 94)
    (= (nitrogen diver1) 0)
    (= (pressure cylinder1) 100)
    (= (pressure cylinder2) 150)
    (= (rated cylinder1) 300)
    (= (rated cylinder2) 232)
    (in-test cylinder2)
    (on-rack cylinder1)
    (on-rack cylinder2))
  (:goal (and
    (logged diver1 reef1)
    (logged diver1 reef2))))
