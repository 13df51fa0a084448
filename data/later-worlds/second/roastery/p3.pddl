(define (problem learn-3) (:domain roastery)
  (:objects
    bean1 bean2 - bean
    roaster1 - roaster
    order1 order2 order3 - order)
  (:init
    (= (bags bean1) 1)
    (= (bags bean2) 1)
    (= (bags-ordered order1) 2)
    (= (bags-ordered order2) 2)
    (= (bags-ordered order3) 1)
    (= (chaff roaster1) 1)
    (= (green bean1) 11)
    (= (green bean2) 8)
    (= (roasted bean1) 3)
    (= (roasted bean2) 0)
    (wants order1 bean2)
    (wants order2 bean2)
    (wants order3 bean1)
    (warm roaster1))
  (:goal (and
    (shipped order1)
    (shipped order2)
    (shipped order3))))
