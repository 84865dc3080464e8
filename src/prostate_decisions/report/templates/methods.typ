// Each paper's method, in brief. The notebooks give it in full; every number comes from them.
#let methods = (
  lorent2019: [
    Side-effect state $s$ has probability $p_s$ and utility $u_s$, and a man with none has $u_0$. An event is
    death with probability $d$; otherwise it is metastatic with probability $m$, or else local.
    $ U_"before" = U_"base" (sum_s p_s u_s + (1 - sum_s p_s) u_0) $
    $ U_"after" = U_"before" (1 - d) (m u_"metastasis" + (1 - m) u_"local") $
  ],
  elliott2011: [
    Three rules, and weighted averages of them, join the utilities $u_i$ of conditions that occur together. The
    one with the least summed absolute error over the measured joint states wins.
    $ U_"minimum" = min_i u_i, quad U_"multiplicative" = product_i u_i, quad U_"additive" = 1 - sum_i (1 - u_i) $
    Side effects are independent, with probabilities $p_i$. A further condition of utility $u$ is worth
    $ sum_s P(s) max(0, U_s - (1 - u)), quad P(s) = product_(i in s) p_i product_(i in.not s) (1 - p_i). $
  ],
  wallis2017: [
    A trial's survival $S_t$ and numbers at risk $n_t$ imply the share censored in each interval. A gamma
    distribution takes the weighted mean $mu$ and variance $sigma^2$ of those times.
    $ c_t = (n_(t-1) S_t \/ S_(t-1) - n_t) / n_0, quad alpha = mu^2 / sigma^2, quad beta = mu / sigma^2 $
    Each set of a parameter grid runs a simulated, censored trial. Its Kaplan-Meier estimates $M$ are set against
    the trial's $T$ over arms $j$ and times $t$, and the best sets are averaged.
    $ "GOF" = sqrt(sum_j sum_t (T_(t,j) - M_(t,j))^2) $
    The two-dimensional simulation samples the parameters, and runs each man through both strategies. With
    utility $u_t$ in month $t$, annual discount rate $r$ and half weights at both ends, he gains
    $ Q = sum_t w_t u_t (1 + r)^(-t\/12) $
    quality-adjusted months. An exact solver of the same model checks the simulation.
  ],
  liu2012: [
    In this Markov model men move in quarters through the states of Figure 1. An annual probability $p$ under a hazard ratio $h$
    becomes $1 - (1 - p)^(h\/4)$. By the text, delayed surgery raises residual disease and recurrence by
    $ h_"delay" = 1 + p_"upgrade" / p_"treatment" (h_"intermediate" - 1). $
    That is the reading _as the text describes it_. Under the _full hazard ratio for all_, every delayed man bears
    $h_"intermediate"$. Under the third, _delay also speeds metastasis_ by $h_"delay"$. The last two depart from the text.
    The second is our closest match, chosen for its fit, so its agreement with the printed results is no independent
    validation. Where no reading is named, results use _#report.methods.reading_in_words;_. The probabilistic sensitivity analysis
    draws from PERT distributions, which are betas from $ell$ to $k$ with mode $m$:
    $ a = 1 + 4 (m - ell) / (k - ell), quad b = 1 + 4 (k - m) / (k - ell). $
  ],
  extensions: [
    These analyses use the exact solutions of both models. The difference in QALYs is a straight line $a + b u$ in
    any one utility, so it breaks even at $u = -a\/b$. Knowing the parameters $phi.alt$, out of all parameters
    $theta$, before choosing strategy $d$ is worth
    $ "EVPPI" = E_phi.alt max_d E_(theta | phi.alt) Q(d, theta) - max_d E_theta Q(d, theta), $
    which is the EVPI when $phi.alt$ is all of $theta$. The inner expectation is estimated by regression
    (Strong, Oakley and Brennan), with interactions of any order selected on held-out draws.
  ],
  "18_likelihood": [
    Each interval of a trial's curve is a binomial. Of the $n$ men at risk at its start, less half of those censored in
    it, $k$ get through, and the model gives each the chance $s(theta)$. The posterior is found by importance sampling.
    $ p(theta | "trial") prop p(theta) product_"intervals" s(theta)^k (1 - s(theta))^(n - k) $
  ],
  "19_evidence_since": [
    Liu's model gains two grades of cancer: an untreated man can rise in grade and metastasise, and his grade at surgery
    sets his later risks. It is fitted by likelihood to Canary PASS, ProtecT and Lu-Yao's cohort together, with the biology
    shared and each study's own men, mortality and rates of treatment. Johns Hopkins, Toronto and an earlier Swedish register are held out. Wallis's
    model is fitted to RADICALS-RT. The utilities stay as they were.
  ],
)

