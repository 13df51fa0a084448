(define (problem learn-5) (:domain darkroom)
  (:objects
    film1 film2 film3 - film
    sheet1 sheet2 sheet3 sheet4 sheet5 - sheet
    tank1 tank2 - tank)
  (:init
    (blank sheet1)
    (blank sheet2)
    (blank sheet3)
    (blank sheet4)
    (blank sheet5)
    (in-cassette film1)
    (in-cassette film3)
    (negative film2)
    (next-tray developer stop)
    (next-tray stop fixer)
    (tank-free tank1)
    (tank-free tank2))
  (:goal (and
    (image sheet5 film1)
    (hung sheet5)
    (image sheet2 film1)
    (hung sheet2)
    (image sheet4 film2)
    (hung sheet4)
    (image sheet3 film3)
    (hung sheet3))))
