(define (problem learn-1) (:domain diveshop)
  (:objects
    diver1 - diver
    reef1 reef2 - reef
    cylinder1 cylinder2 - cylinder)
  (:init
    (= (certified-to diver1) 40)
    (= (depth reef1) 12)
    (= (depth reef2) 30)
    (= (gas-needed reef1) 73)
    (= (gas-needed reef2) 122)
    (= (nitrogen diver1) 0)
    (= (pressure cylinder1) 40)
    (= (pressure cylinder2) 40)
    (= (rated cylinder1) 300)
    (= (rated cylinder2) 200)
    (in-test cylinder2)
    (on-rack cylinder1)
    (on-rack cylinder2))
  (:goal (and
    (logged diver1 reef1)
    (logged diver1 reef2))))
