using System.CommandLine;
using System.Globalization;
using Sep2.Iec104;
using Command = System.CommandLine.Command;

namespace Sep2Server.Commands;

internal sealed class Iec104ScheduleCommand
{
    private readonly Iec104Dialer _dialer = new();
    private readonly Argument<string[]> _percent = new("PERCENT")
    {
        Description = "Each interval's power, in percent of the rating. Positive is output.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _start = new("--start")
    {
        HelpName = "TIME",
        Description = "The first interval's start, with its offset.",
        Required = true,
    };
    private readonly Option<int> _minutes = OptionRules.Number(
        "--minutes",
        "The length of each interval.",
        1,
        2047,
        15
    );
    private readonly Option<int> _type = OptionRules.Number(
        "--plant-type",
        "The plant type in the object addresses.",
        0,
        255,
        0
    );
    private readonly Option<int> _number = OptionRules.Number(
        "--plant-number",
        "The plant number in the object addresses.",
        0,
        15,
        0
    );
    private readonly Option<int> _mode = OptionRules.Number(
        "--mode-address",
        "A single command that turns on the schedule mode first.",
        1,
        ObjectAddress.MaxValue
    );
    private readonly Option<ScheduleCrc> _crc = OptionRules.Choice<ScheduleCrc>(
        "--crc",
        "Which octets go into a CRC. The first is the default."
    );
    private readonly Option<ScheduleScale> _scale = OptionRules.Choice<ScheduleScale>(
        "--scale",
        "The unit of power on the wire. The first is the default."
    );
    private readonly Option<ScheduleSign> _sign = OptionRules.Choice<ScheduleSign>(
        "--sign",
        "How negative power is written. The first is the default."
    );
    private readonly Option<bool> _numberFirst = new("--plant-number-first")
    {
        Description = "Put the plant number above the type in the addresses.",
    };
    private readonly Option<bool> _consumption = new("--positive-is-consumption")
    {
        Description = "Turn the sign on the wire.",
    };
    private readonly Option<bool> _fromOne = new("--count-days-from-one")
    {
        Description = "1 January starts at minute 1440.",
    };

    public static Command Create() => new Iec104ScheduleCommand().Build();

    private Command Build()
    {
        var command = _dialer.Describe(
            "schedule",
            "Send a schedule by the VPP profile, and print a record of each transfer.",
            [_percent],
            _start,
            _minutes,
            _type,
            _number,
            _mode,
            _crc,
            _scale,
            _sign,
            _numberFirst,
            _consumption,
            _fromOne
        );
        command.SetAction(
            (parsed, cancel) =>
            {
                var profile = new ScheduleProfile
                {
                    PlantType = (byte)parsed.GetValue(_type),
                    PlantNumber = (byte)parsed.GetValue(_number),
                    PlantNumberFirst = parsed.GetValue(_numberFirst),
                    ModeAddress = parsed.GetValue(_mode) is > 0 and var mode ? new(mode) : null,
                    Crc = parsed.GetValue(_crc),
                    Scale = parsed.GetValue(_scale),
                    Sign = parsed.GetValue(_sign),
                    PositiveIsConsumption = parsed.GetValue(_consumption),
                    CountDaysFromOne = parsed.GetValue(_fromOne),
                };
                var entries = ReadEntries(parsed, profile);
                return _dialer.RunAsync(
                    parsed,
                    session => SendAsync(parsed, session, profile, entries, cancel),
                    cancel
                );
            }
        );
        return command.WithExamples(
            (
                "Three quarter hours, the last one charging",
                "sep2 iec104 schedule 127.0.0.1:2404 80 60 -25 --start 2027-01-04T06:00:00+01:00"
            )
        );
    }

    // Every entry is checked before the first is sent, so that a slip never leaves half a schedule behind.
    private List<ScheduleEntry> ReadEntries(ParseResult parsed, ScheduleProfile profile)
    {
        var (start, length) = (
            OptionRules.TimeWithOffset(parsed.GetRequiredValue(_start)),
            TimeSpan.FromMinutes(parsed.GetValue(_minutes))
        );
        try
        {
            List<ScheduleEntry> entries =
            [
                .. parsed
                    .GetRequiredValue(_percent)
                    .Select((value, i) => new ScheduleEntry(start + (length * i), length, Percent(value))),
            ];
            entries.ForEach(entry => ScheduleWords.Encode(entry, profile, TimeProvider.System.GetUtcNow()));
            return entries;
        }
        catch (ArgumentException e)
        {
            throw new CommandException($"{e.Message} Nothing was sent.", e);
        }
    }

    private static double Percent(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var percent)
            ? percent
            : throw new CommandException(
                $"'{text}' is neither an option nor a percentage. Give numbers such as 80 -12.5, separated by spaces."
            );

    private async Task SendAsync(
        ParseResult parsed,
        Iec104Session session,
        ScheduleProfile profile,
        List<ScheduleEntry> entries,
        CancellationToken cancel
    )
    {
        session.DiscardMonitored();
        var sender = new ScheduleSender(session.Master, session.Station, profile);
        await sender.ActivateAsync(cancel);
        List<Transfer> items = [];
        try
        {
            foreach (var entry in entries)
            {
                items.Add(
                    new(
                        TimeProvider.System.GetUtcNow(),
                        entry.Start,
                        (int)entry.Duration.TotalMinutes,
                        entry.Percent,
                        "failed"
                    )
                );
                await sender.SendAsync(entry, cancel);
                items[^1] = items[^1] with { Outcome = "confirmed" };
            }
        }
        finally
        {
            var lines = items.Select(item =>
                $"{item.Time:yyyy-MM-ddTHH:mm:ss.fffZ}  {item.Outcome, -9}  {item.Start:yyyy-MM-ddTHH:mmzzz}  {item.Minutes} min  {item.Percent} %"
            );
            parsed.Print(
                _dialer.Json,
                new
                {
                    session.Sender,
                    session.Receiver,
                    commonAddress = session.Station.Value,
                    items,
                },
                lines.Prepend($"From {session.Sender} to {session.Receiver}, common address {session.Station}")
            );
        }
    }

    private sealed record Transfer(
        DateTimeOffset Time,
        DateTimeOffset Start,
        int Minutes,
        double Percent,
        string Outcome
    );
}
