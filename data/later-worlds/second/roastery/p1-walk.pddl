(define (problem learn-1) (:domain roastery)
  (:objects
    bean1 bean2 - bean
    roaster1 - roaster
    order1 order2 - order)
  (:init
    (= (bags bean1) 1)
    (= (bags bean2) 0)
    (= (bags-ordered order1) 1)
    (= (bags-ordered order2) 1)
    (= (chaff roaster1) 3)
    (= (green bean1) 12)
    (= (green bean2) 2)
    (= (roasted bean1) 2)
    (= (roasted bean2) 0)
    (wants order1 bean1)
    (wants order2 bean2))
  (:goal (and
    (shipped order1)
    (shipped order2))))
