(define (problem test-2) (:domain roastery)
  (:objects
    bean1 bean2 - bean
    roaster1 - roaster
    order1 order2 order3 order4 order5 - order)
  (:init
    (= (bags bean1) 0)
    (= (bags bean2) 0)
    (= (bags-ordered order1) 2)
    (= (bags-ordered order2) 1)
    (= (bags-ordered order3) 1)
    (= (bags-ordered order4) 2)
    (= (bags-ordered order5) 1)
    (= (chaff roaster1) 2)
    (= (green bean1) 9)
    (= (green bean2) 10)
    (= (roasted bean1) 0)
    (= (roasted bean2) 0)
    (wants order1 bean1)
    (wants order2 bean2)
    (wants order3 bean2)
    (wants order4 bean1)
    (wants order5 bean2))
  (:goal (and
    (shipped order1)
    (shipped order2)
    (shipped order3)
    (shipped order4)
    (shipped order5))))
