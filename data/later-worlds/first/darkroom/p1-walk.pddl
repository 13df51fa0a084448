(define (problem learn-1) (:domain darkroom)
  (:objects
    film1 film2 - film
    sheet1 sheet2 sheet3 - sheet
    tank1 - tank)
  (:init
    (blank sheet1)
    (blank sheet2)
    (blank sheet3)
    (in-cassette film1)
    (in-cassette film2)
    (next-tray developer stop)
    (next-tray stop fixer)
    (tank-free tank1))
  (:goal (and
    (image sheet2 film1)
    (hung sheet2)
    (image sheet3 film1)
    (hung sheet3))))
