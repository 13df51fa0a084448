(define (problem learn-1) (:domain pawnshop)
  (:objects
    customer1 customer2 - customer
    pledge1 pledge2 - pledge)
  (:init
    (= (advance pledge1) 40)
    (= (advance pledge2) 30)
    (= (months pledge1) 0)
    (= (months pledge2) 0)
    (= (safe-space) 3)
    (= (till) 140)
    (= (worth pledge1) 60)
    (= (worth pledge2) 55)
    (id-checked customer1)
    (in-hand pledge1)
    (in-hand pledge2)
    (owns customer1 pledge1)
    (owns customer2 pledge2))
  (:goal (and
    (sold pledge1)
    (redeemed pledge2))))
