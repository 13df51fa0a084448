(define (problem learn-6) (:domain bindery)
  (:objects
    book1 book2 book3 book4 book5 - book
    press1 press2 - press
    cloth1 cloth2 cloth3 - cloth)
  (:init
    (flat-sheets book1)
    (flat-sheets book5)
    (folded book2)
    (folded book3)
    (folded book4)
    (in-stock cloth2)
    (in-stock cloth3)
    (on-bench book1)
    (on-bench book2)
    (on-bench book3)
    (on-bench book4)
    (on-bench book5))
  (:goal (and
    (cased book1 cloth2)
    (cased book2 cloth3)
    (not (wet book2))
    (cased book3 cloth3)
    (cased book4 cloth2)
    (cased book5 cloth3)
    (not (wet book5)))))
