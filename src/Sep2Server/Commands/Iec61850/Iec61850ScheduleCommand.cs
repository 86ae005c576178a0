using System.CommandLine;
using System.Globalization;
using Sep2.Iec61850;

namespace Sep2Server.Commands;

internal sealed class Iec61850ScheduleCommand
{
    private readonly Iec61850Dialer _dialer = new();
    private readonly Argument<string[]> _values = new("VALUE")
    {
        Description = "Each interval's watts, with the device's own sign; or on and off.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _start = new("--start")
    {
        HelpName = "TIME",
        Description = "The first interval's start, with its offset. The default is now.",
    };
    private readonly Option<int> _seconds = OptionRules.Number(
        "--seconds",
        "The length of each interval.",
        1,
        7 * 86400,
        900
    );
    private readonly Option<ScheduleKind> _kind = OptionRules.Choice<ScheduleKind>(
        "--kind",
        "What the values are. The first is the default."
    );
    private readonly Option<string> _device = new("--logical-device")
    {
        HelpName = "DOMAIN",
        Description = "Needed where the device has several plants.",
    };
    private readonly Option<string> _prefix = new("--prefix")
    {
        HelpName = "TEXT",
        Description = "The group's prefix, unless it is ActPow_, Normal_, MaxPow_, OnOff_ or MaxLod_.",
    };
    private readonly Option<string[]> _nodes = new("--fsch")
    {
        HelpName = "NODE",
        Description = "A schedule to overwrite; may be repeated. The default is the group's first two.",
    };
    private readonly Option<int> _priority = OptionRules.Number("--priority", "SchdPrio.", 1, int.MaxValue);

    public static Command Create() => new Iec61850ScheduleCommand().Build();

    private Command Build()
    {
        var command = _dialer.Describe(
            "schedule",
            "Replace a device's schedule, in its own dialect, and print a record of each transfer.",
            [_values],
            _start,
            _seconds,
            _kind,
            _device,
            _prefix,
            _nodes,
            _priority
        );
        command.SetAction(
            async (parsed, cancel) =>
            {
                var (kind, steps) = (parsed.GetValue(_kind), ReadSteps(parsed));
                var group = new ScheduleGroupOptions
                {
                    Prefix = parsed.GetValue(_prefix),
                    Schedules = parsed.GetValue(_nodes) is [_, ..] nodes ? nodes : null,
                    Priority = parsed.GetValue(_priority) is > 0 and var priority ? priority : null,
                };
                var options = new PlantClientOptions
                {
                    LogicalDevice = parsed.GetValue(_device),
                    Groups = new Dictionary<ScheduleKind, ScheduleGroupOptions> { [kind] = group },
                };
                ScheduleDelivery? delivery = null;
                await _dialer.RunRecordedAsync(
                    parsed,
                    async session =>
                    {
                        var plant = await PlantClient.OpenAsync(
                            session.Client,
                            await session.ModelAsync(cancel),
                            options,
                            cancel
                        );
                        delivery = await plant.Groups[kind].FollowAsync(steps, cancel);

                        // The old schedule runs on until the device's clock has reached the new one, which takes half a minute at most.
                        while (delivery.RenewAt - TimeProvider.System.GetUtcNow() <= TimeSpan.FromSeconds(1))
                        {
                            await Task.Delay(TimeSpan.FromSeconds(1), cancel);
                            delivery = await plant.Groups[kind].FollowAsync(steps, cancel);
                        }

                        var schedules = delivery.Schedules.Select(status => new
                        {
                            status.Name,
                            state = Iec61850Text.Word(status.State),
                            start = status.Content?.Starts[0].Time,
                            seconds = status.Content?.Interval.TotalSeconds,
                            status.Content?.Values,
                        });
                        return new
                        {
                            dialect = Iec61850Text.Word(plant.Groups[kind].Dialect),
                            schedules,
                            delivery.CoveredUntil,
                        };
                    },
                    result =>
                        result.schedules.Select(s =>
                            $"{s.Name}  {s.state}{(s.Values is null ? "" : $"  from {s.start:yyyy-MM-ddTHH:mm:ssZ}, {s.Values.Count} of {s.seconds} s")}"
                        ),
                    cancel
                );
                if (delivery?.CoveredUntil is { } end)
                {
                    throw new CommandException(
                        $"The device holds the schedule only until {end:yyyy-MM-ddTHH:mm:ssZ}. Name more schedules with --fsch, or send it again with the same --start at {delivery.RenewAt:yyyy-MM-ddTHH:mm:ssZ}."
                    );
                }
            }
        );
        return command.WithExamples(
            (
                "Three quarter hours of set-points",
                "sep2 iec61850 schedule 127.0.0.1:102 80000 60000 -25000 --start 2027-01-04T06:00:00+01:00"
            ),
            (
                "A limit on generation of 30 kW for the next two hours",
                "sep2 iec61850 schedule 127.0.0.1:102 30000 --kind limit --seconds 7200"
            ),
            (
                "A limit on consumption of 4.2 kW for the next two hours",
                "sep2 iec61850 schedule 127.0.0.1:102 4200 --kind load-limit --seconds 7200"
            )
        );
    }

    private List<ScheduleStep> ReadSteps(ParseResult parsed)
    {
        var (now, length) = (TimeProvider.System.GetUtcNow(), TimeSpan.FromSeconds(parsed.GetValue(_seconds)));
        var start = parsed.GetValue(_start) is { } text
            ? OptionRules.TimeWithOffset(text)
            : now.AddTicks(-(now.UtcTicks % TimeSpan.TicksPerSecond));
        if ((start - now).Duration() > TimeSpan.FromDays(366))
        {
            throw new CommandException($"{start:O} is more than a year away. Check --start.");
        }

        List<ScheduleStep> steps =
        [
            .. parsed
                .GetRequiredValue(_values)
                .Select(
                    (value, i) =>
                        new ScheduleStep(
                            start + (length * i),
                            start + (length * (i + 1)),
                            Value(parsed.GetValue(_kind), value)
                        )
                ),
        ];
        return steps[^1].End > now && start < now.AddDays(30)
            ? steps
            : throw new CommandException(
                "The schedule is over already, or starts more than 30 days from now. Check --start."
            );
    }

    private static double Value(ScheduleKind kind, string text) =>
        (kind, text) switch
        {
            (ScheduleKind.OnOff, "on" or "off") => text == "on" ? 1 : 0,
            (ScheduleKind.OnOff, _) => throw new CommandException(
                $"'{text}' is neither an option nor a state. Give on or off."
            ),
            _ when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var watts)
                    && float.IsFinite((float)watts)
                    && (watts >= 0 || kind != ScheduleKind.Limit) => watts,
            _ => throw new CommandException(
                $"'{text}' is neither an option nor a power. Give watts such as 80000 12.5, separated by spaces; a limit is not negative."
            ),
        };
}
