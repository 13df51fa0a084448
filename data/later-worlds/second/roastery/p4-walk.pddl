(define (problem learn-4) (:domain roastery)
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
    (= (chaff roaster1) 3)
    (= (green bean1) 3)
    (= (green bean2) 2)
    (= (roasted bean1) 2)
    (= (roasted bean2) 1)
    (wants order1 bean1)
    (wants order2 bean1)
    (wants order3 bean2)
    (warm roaster1))
  (:goal (and
    (shipped order1)
    (shipped order2)
    (shipped order3))))
