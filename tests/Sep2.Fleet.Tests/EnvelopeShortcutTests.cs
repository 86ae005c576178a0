namespace Sep2.Fleet.Tests;

/// <summary>Two shortcuts spare a large fleet the resolver. Each must give what the resolver would.</summary>
public sealed class EnvelopeShortcutTests
{
    private const int Cases = 3000;

    private static readonly DateTimeOffset Start = new(2030, 1, 1, 0, 0, 0, TimeSpan.Zero);
    private static readonly Mode[] Limits = [.. SegmentValues.EnvelopeModes, Mode.MaxLimWPct];
    private static readonly Mode[] All = [.. Limits, Mode.TargetW, Mode.FixedWPct, Mode.Energize];

    private readonly Random _random = new(2030);

    [Fact]
    public void An_envelope_that_applies_as_given_goes_out_whole_and_leaves_the_other_defaults_alone()
    {
        var taken = 0;
        for (var number = 0; number < Cases; number++)
        {
            var (device, defaults, envelope) = (SomeDevice(), SomeDefaults(), SomeEnvelope(0));
            if (Resolver.AppliesAsGiven(envelope.Modes, defaults, device))
            {
                var state = Resolver.At([envelope.ToOrder(envelope.Interval, 0), .. defaults], device, Start);
                Assert.Equal(envelope.Modes.Over(Resolver.At(defaults, device, Start).Modes), state.Modes);
                Assert.Equal(envelope.Modes.Modes, state.ControlsInForce.Select(inForce => inForce.Mode));
                taken++;
            }
        }

        Assert.InRange(taken, Cases / 10, Cases * 9 / 10);
    }

    [Fact]
    public void A_binding_control_expects_the_same_with_and_without_the_envelope()
    {
        var rules = new ComplianceRules(TimeSpan.FromSeconds(60), 2);
        for (var number = 0; number < Cases; number++)
        {
            var (device, defaults) = (SomeDevice(), SomeDefaults());
            var binding = Control(
                new(Start, Start.AddMinutes(15)),
                Some([.. Limits, Mode.Energize]).Where(setting => setting.IsLimitOrOff)
            ) with
            {
                Binding = true,
            };
            object Expected(params Control[] controls)
            {
                var orders = controls.Select(control => control.ToOrder(control.Interval, 0)).Concat(defaults);
                var timeline = Resolver.Resolve(orders, device, Expectation.WindowOf(binding, rules), explain: true);
                var expectation = Expectation.Of(binding, timeline, _ => new(device.Facts.Ratings, 1), rules);
                return new object[]
                {
                    expectation.Corridor.Stretches.ToArray(),
                    expectation.InForce,
                    expectation.Overridden,
                };
            }

            Assert.False(Expectation.DependsOnEnvelope(binding));
            Assert.Equal(Expected(binding), Expected(binding, SomeEnvelope(0), SomeEnvelope(1)));
        }
    }

    private static Control Control(Interval interval, ModeSet modes) =>
        new(Key.New(), Id.Parse<Control>("order"), interval, modes)
        {
            Device = new(new(1), Id.Parse<Device>("site")),
            Created = new(1, Start),
        };

    private Control SomeEnvelope(int interval) =>
        Control(
            new(Start.AddMinutes(5 * interval), Start.AddMinutes(5 * (interval + 1))),
            Some([.. SegmentValues.EnvelopeModes])
        ) with
        {
            Segment = new(new(1), interval, 1),
        };

    private Order[] SomeDefaults() =>
        [.. Enumerable.Range(0, _random.Next(3)).Select(position => Order.OfDefault(Some(All), position: position))];

    private DeviceTraits SomeDevice()
    {
        var missing = All.Where(_ => _random.Next(5) == 0).ToHashSet();
        var ratings = _random.Next(4) == 0 ? new Ratings() : new() { MaxW = 10_000, MaxChargeW = 5000 };
        return new(setting => !missing.Contains(setting.Mode), new(ratings, _random.Next(4) == 0 ? 4200 : null));
    }

    private ModeSet Some(Mode[] modes) =>
        new(
            _random
                .GetItems(modes, _random.Next(1, 4))
                .Select(mode =>
                    mode.Set(
                        _random.Next(4)
                            * (
                                mode == Mode.Energize ? 1
                                : mode.IsPercentOfRating ? 30
                                : 2500
                            )
                    )
                )
        );
}
