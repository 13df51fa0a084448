(define (problem learn-5) (:domain bindery)
  (:objects
    book1 book2 book3 book4 - book
    press1 press2 - press
    cloth1 cloth2 cloth3 - cloth)
  (:init
    (flat-sheets book1)
    (flat-sheets book3)
    (in-stock cloth1)
    (in-stock cloth3)
    (on-bench book1)
    (on-bench book2)
    (on-bench book3)
    (on-bench book4)
    (sewn book2)
    (sewn book4))
  (:goal (and
    (cased book1 cloth3)
    (not (wet book1))
    (cased book2 cloth3)
    (not (wet book2))
    (cased book3 cloth1)
    (not (wet book3))
    (cased book4 cloth1)
    (not (wet book4)))))
