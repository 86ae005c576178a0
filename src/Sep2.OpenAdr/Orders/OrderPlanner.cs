namespace Sep2.OpenAdr;

/// <summary>Turns all of a VTN's events into its standing orders, as the fleet stands at one moment.</summary>
internal sealed class OrderPlanner
{
    /// <summary>Orders reach this far from the last midnight of UTC, so an endless event is extended once a day.</summary>
    public static readonly TimeSpan Horizon = TimeSpan.FromDays(4);

    // Of a longer run, the first so many are ordered, and the rest follows as time passes.
    private const int MaxSteps = 5000;
    private const int MaxControls = 20_000;

    // A cancelled control stays listed until its end, so each revision should leave few. The envelope has the rest.
    private static readonly TimeSpan BindingStep = TimeSpan.FromHours(2);

    private readonly FleetView _fleet;
    private readonly VtnOptions _options;
    private readonly Group _group;
    private readonly Interval _window;
    private readonly List<(Recipient Recipient, Mode Mode, List<ScheduleStep> Steps)> _controls = [];

    /// <param name="now">In whole seconds.</param>
    public OrderPlanner(
        FleetView fleet,
        VtnOptions options,
        Group group,
        IReadOnlyList<LiveEvent> events,
        DateTimeOffset now
    )
    {
        _fleet = fleet;
        _options = options;
        _group = group;
        var midnight = now.Floor(TimeSpan.FromDays(1));
        _window = new(now, midnight + Horizon);
        ReviewAt = midnight.AddDays(1);

        IEnumerable<LiveEvent> With(Signal signal) => events.Where(live => live.Has(signal));
        PlanLimits(With(Signal.ImportLimit), Signal.ImportLimit, Mode.ImpLimW);
        PlanLimits(With(Signal.ExportLimit), Signal.ExportLimit, Mode.ExpLimW);
        PlanLevels(With(Signal.Level));
        PlanSetPoints(With(Signal.SetPoint));
        PlanPrices(With(Signal.ImportPrice), Signal.ImportPrice, PriceKind.Import);
        PlanPrices(With(Signal.ExportPrice), Signal.ExportPrice, PriceKind.Export);
        AddControls();
    }

    public StandingOrders Orders { get; } = new();

    /// <summary>When the orders must be planned again, even if nothing changes.</summary>
    public DateTimeOffset ReviewAt { get; private set; }

    private IEnumerable<EventStep> StepsOf(IEnumerable<LiveEvent> events, Signal signal) =>
        events.SelectMany(live => live.Meaning.StepsOf(signal, _window).Select(step => new EventStep(live, step)));

    private List<ScheduleStep> FirstOf(IEnumerable<ScheduleStep> steps, int most = MaxSteps)
    {
        var first = steps.Take(most + 1).ToList();
        if (first.Count > most)
        {
            first.RemoveAt(most);
            ReviewAt = Times.Min(ReviewAt, first[(most - 1) / 2].Interval.End);
        }

        return first;
    }

    private List<ScheduleStep> WinnersOf(IEnumerable<EventStep> steps, Signal signal) =>
        FirstOf(Overlaps.Winners(steps, signal).Select(winner => winner.Step));

    private void PlanLimits(IEnumerable<LiveEvent> events, Signal signal, Mode mode)
    {
        var splits = new Dictionary<Selection, LimitSplit>();
        EventStep ShareOf(DeviceEntry site, EventStep step)
        {
            if (!splits.TryGetValue(step.Event.Selection, out var split))
            {
                splits[step.Event.Selection] = split = new(step.Event.Selection.Sites, signal);
            }

            return step with
            {
                Step = step.Step with { Value = split.ShareOf(site, step.Step.Value) },
            };
        }

        foreach (var cohort in Cohort.Of(events))
        {
            var steps = StepsOf(cohort.Events, signal).ToList();
            if (steps.Count == 0)
            {
                continue;
            }

            NoteUnsupported(cohort, mode.Set(steps.Max(step => step.Step.Value)));
            if (!_options.SplitsLimits)
            {
                AddLimits(cohort.Sites, cohort.Recipients(_fleet, _group), mode, WinnersOf(steps, signal));
                continue;
            }

            foreach (var site in cohort.Sites)
            {
                var shares = WinnersOf(steps.Select(step => ShareOf(site, step)), signal);
                AddLimits([site], [Cohort.RecipientOf(_group, site)], mode, shares);
            }
        }
    }

    private void NoteUnsupported(Cohort cohort, ModeSetting limit)
    {
        var unsupported = cohort.Sites.FindAll(site => !_fleet.CanBeSent(site, limit));
        foreach (var live in cohort.Events)
        {
            live.Unsupported.UnionWith(unsupported);
        }
    }

    private void AddLimits(List<DeviceEntry> sites, List<Recipient> recipients, Mode mode, List<ScheduleStep> steps)
    {
        var limits = new ModeSteps(mode, steps);
        foreach (var site in sites)
        {
            Orders.Envelopes[site.Key] = [.. Orders.Envelopes.GetValueOrDefault(site.Key, []), limits];
        }

        // No control lifts an envelope, but only a binding one also clamps set-points and takes any means that a device has.
        if (_options.Binding)
        {
            var next = _window.Start.Floor(BindingStep) + BindingStep;
            ReviewAt = Times.Min(ReviewAt, next);
            var joined = steps.Joined().FindAll(step => step.Interval.Start < next + BindingStep);
            _controls.AddRange(recipients.Select(recipient => (recipient, mode, joined)));
        }
    }

    private void PlanLevels(IEnumerable<LiveEvent> events)
    {
        foreach (var cohort in Cohort.Of(events))
        {
            var recipients = cohort.Recipients(_fleet, _group);
            var settings =
                from winner in Overlaps.Winners(StepsOf(cohort.Events, Signal.Level), Signal.Level)
                from setting in _options.Levels.GetValueOrDefault((int)winner.Step.Value, ModeSet.Empty).Settings
                where !winner.Event.OnlyRestrains || setting.IsLimitOrOff
                group winner.Step with
                {
                    Value = setting.Number(),
                } by setting.Mode;
            foreach (var ofMode in settings)
            {
                var joined = ofMode.Joined();
                _controls.AddRange(recipients.Select(recipient => (recipient, ofMode.Key, joined)));
            }
        }
    }

    /// <summary>A set-point is for a group as a whole, so it gives way as a whole to one that shares a site with it.</summary>
    private void PlanSetPoints(IEnumerable<LiveEvent> events)
    {
        var plants = new Dictionary<Recipient, SetPointPlant>();
        SetPointPlant PlantOf(Recipient recipient, IEnumerable<DeviceEntry> sites)
        {
            if (!plants.TryGetValue(recipient, out var plant))
            {
                plant = new(recipient, sites);
                plant.FindRivalsAmong(plants.Values);
                plants[recipient] = plant;
            }

            return plant;
        }

        foreach (var step in Overlaps.BestFirst(StepsOf(events, Signal.SetPoint), Signal.SetPoint))
        {
            var selection = step.Event.Selection;
            var named = selection
                .Groups.Select(group => PlantOf(Cohort.RecipientOf(group), _fleet.MembersOf(group)))
                .Concat(
                    selection.NamedSites.Distinct().Select(site => PlantOf(Cohort.RecipientOf(_group, site), [site]))
                );
            foreach (var plant in named.OrderByDescending(plant => plant.SiteCount))
            {
                plant.Offer(step);
            }
        }

        foreach (var plant in plants.Values.Where(plant => plant.SiteCount > 0))
        {
            if (plant.Recipient.Device is null)
            {
                var most = Math.Min(ScheduleBuilder.MostTargetsFor(plant.SiteCount), MaxSteps);
                Orders.Targets[plant.Recipient.Group.Id] = FirstOf(plant.Steps, most);
            }
            else
            {
                _controls.Add((plant.Recipient, Mode.TargetW, plant.Steps.Joined()));
            }
        }
    }

    private void PlanPrices(IEnumerable<LiveEvent> events, Signal signal, PriceKind kind)
    {
        foreach (var cohort in Cohort.Of(events))
        {
            var recipients = cohort.Recipients(_fleet, _group);
            var winners = Overlaps.Winners(StepsOf(cohort.Events, signal), signal);
            foreach (var prices in winners.GroupBy(winner => winner.Event.Meaning.CurrencyOf(signal)))
            {
                var steps = FirstOf(prices.Select(winner => winner.Step));
                Orders.Prices.AddRange(
                    recipients.Select(recipient => new PriceSteps(recipient, prices.Key, kind, steps))
                );

                // A tariff whose prices have run out steps back behind the others.
                ReviewAt = Times.Min(ReviewAt, steps[^1].Interval.End);
            }
        }
    }

    private void AddControls()
    {
        var most = Math.Clamp(MaxControls / Math.Max(1, _controls.Count), 4, MaxSteps);
        Orders.Controls.AddRange(
            _controls.Select(control => (control.Recipient, new ModeSteps(control.Mode, FirstOf(control.Steps, most))))
        );
    }
}
