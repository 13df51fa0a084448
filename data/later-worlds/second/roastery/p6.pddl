(define (problem learn-6) (:domain roastery)
  (:objects
    bean1 bean2 - bean
    roaster1 - roaster
    order1 order2 order3 - order)
  (:init
    (= (bags bean1) 1)
    (= (bags bean2) 0)
    (= (bags-ordered order1) 1)
    (= (bags-ordered order2) 2)
    (= (bags-ordered order3) 2)
    (= (chaff roaster1) 2)
    (= (green bean1) 10)
    (= (green bean2) 0)
    (= (roasted bean1) 1)
    (= (roasted bean2) 3)
    (wants order1 bean2)
    (wants order2 bean1)
    (wants order3 bean1))
  (:goal (and
    (shipped order1)
    (shipped order2)
    (shipped order3))))
