from ibeta_bench.de import LSHADE


class AddsMembers(LSHADE):
    has_added = False

    def generation(self, search):
        super().generation(search)
        if search.progress > 0.5 and not self.has_added:
            self.has_added = True
            points = self.first_population(search, 25)
            search.population.add(points, search.evaluate(points))
