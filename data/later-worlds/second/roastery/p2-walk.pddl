(define (problem learn-2) (:domain roastery)
  (:objects
    bean1 bean2 - bean
    roaster1 - roaster
    order1 order2 - order)
  (:init
    (= (bags bean1) 0)
    (= (bags bean2) 0)
    (= (bags-ordered order1) 2)
    (= (bags-ordered order2) 2)
    (= (chaff roaster1) 3)
    (= (green bean1) 8)
    (= (green bean2) 0)
    (= (roasted bean1) 2)
    (= (roasted bean2) 1)
    (wants order1 bean2)
    (wants order2 bean2))
  (:goal (and
    (shipped order1)
    (shipped order2))))
