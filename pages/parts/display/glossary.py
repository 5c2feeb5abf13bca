"""The terms that the pages use."""

TERMS = {
    "AICc": (
        "a score for a model that rewards fit and charges for parameters; lower is better. QAICc "
        "allows for overdispersion."
    ),
    "Akaike weight": "a model's share of the support among the candidates.",
    "Allee threshold": "a size below which a population shrinks, as when mates are hard to find.",
    "Autocorrelation": "how much one year resembles the last.",
    "Averaged walk": (
        "our model of counts: a random walk counted with error, averaged over how the noise may be "
        "split between the two."
    ),
    "Bootstrap": (
        "repeating an analysis on resampled data, to see how far the answer could have differed."
    ),
    "Carrying capacity, K": "the size at which crowding brings growth to a stop.",
    "Coefficient of variation (CV)": "a standard deviation as a share of the mean.",
    "Damping ratio": "how fast a population settles to its stable structure; near 1 is slow.",
    "Demographic variance, σd²": (
        "the part of yearly change that comes from individuals' own luck. It matters in small "
        "populations."
    ),
    "Density dependence": "growth that changes with the size of the population; here, crowding.",
    "Diffusion approximation": "treating the log of population size as a random walk with drift.",
    "Elasticity": "the percentage change in λ for a 1% change in a rate.",
    "Environmental variance, σe²": (
        "the part of yearly change that comes from good and bad years, which all share."
    ),
    "Generation length": "the mean age of the parents of newborns, as the Red List uses it.",
    "Generation time": "here, the time in which a population grows by the factor R0.",
    "Growth rate, λ (lambda)": (
        "next year's size over this year's, in the long run. Above 1 the population grows."
    ),
    "Index": "abundance as a multiple of the first year's, from sample plots. It has no size.",
    "Inertia": (
        "the eventual size of a population, over that of one which began at the stable structure."
    ),
    "Leslie matrix": "a projection matrix with a class for every age.",
    "Life table response experiment": "sharing out a difference in λ among the rates that differ.",
    "Maximum sustainable yield": "the largest yearly harvest that growth can replace for ever.",
    "Minimum viable population": (
        "the smallest start that keeps risk under a chosen level for a chosen time."
    ),
    "Net reproductive rate, R0": "the offspring that one individual leaves in its life.",
    "Overdispersion": "counts that vary more than a Poisson distribution allows.",
    "Partial life cycle (PLC)": (
        "a model with one survival for all juveniles, and one for all adults."
    ),
    "Projection matrix": (
        "a table of what one individual of each class (column) adds to each class (row) in a year."
    ),
    "Reactivity": "a population's size after one year, over that of one at the stable structure.",
    "Reproductive value, v": (
        "what an individual is worth to future growth. V is its sum over the population, whose "
        "size is N."
    ),
    "Sensitivity": "the change in λ for a small change in a rate, per unit of that rate.",
    "Stable distribution, u": "the shares of the classes that a population settles to.",
    "State-space model": "one that tells real change in a population from error in counting it.",
    "Stochastic growth rate, log λs or s": (
        "the mean yearly change in the log of size. Below 0 the population dwindles."
    ),
    "Survivorship, l(x)": (
        "the share still alive at age x. Survival, p(x), is the share of those that reach the "
        "next age."
    ),
    "Threshold": "the size below which a population counts as lost (quasi-extinction).",
    "Weibull shape, b": (
        "below 1 the young die most (type III); at 1 all ages alike (type II); above 1 the old "
        "(type I)."
    ),
    "95% interval": "a range made by a method that catches the true value 95 times in 100.",
}
TEXT = "\n".join(f"- **{term}**: {meaning}" for term, meaning in TERMS.items())
