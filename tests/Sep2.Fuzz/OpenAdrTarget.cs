using System.Text;
using System.Text.Json;
using Sep2.Fleet;
using Sep2.OpenAdr;

namespace Sep2.Fuzz;

/// <summary>An event is stored as a poll would, understood, timed, and asked for its steps and its first reports.</summary>
internal sealed class OpenAdrTarget : ITarget
{
    private static readonly VtnOptions Options = new("dso", default, new(new("https://vtn.test"), "ven"))
    {
        Levels = new Dictionary<int, ModeSet> { [1] = new([Mode.MaxLimWPct.Set(50)]) },
    };

    public Task<byte[][]> SeedsAsync() =>
        Inputs.Text(
            """
            {"id":"1","priority":1,"targets":["north"],"duration":"P9999Y",
             "payloadDescriptors":[{"payloadType":"IMPORT_CAPACITY_LIMIT","units":"KW"},{"payloadType":"PRICE","units":"KWH","currency":"EUR"}],
             "intervalPeriod":{"start":"2030-03-04T11:00:00Z","duration":"PT1H","randomizeStart":"PT5M"},
             "intervals":[{"id":0,"payloads":[{"type":"IMPORT_CAPACITY_LIMIT","values":[4.5,3]},{"type":"PRICE","values":[-0.1]}]},
              {"id":1,"intervalPeriod":{"start":"0001-01-01","duration":"P1M2DT3.5S"},"payloads":[{"type":"SIMPLE","values":[1]}]}],
             "reportDescriptors":[{"payloadType":"USAGE","startInterval":1,"numIntervals":2,"frequency":2,"repeat":-1,"historical":true}]}
            """,
            """
            {"id":"2","targets":[{"type":"GROUP","values":["a",7]}],"intervalPeriod":{"start":"0001-01-01","duration":"PT0H"},
             "reportDescriptors":[{"payloadType":"STORAGE_CHARGE_LEVEL","frequency":0,"reportIntervals":"OPEN_INTERVALS","aggregate":true}]}
            """
        );

    public Task RunAsync(byte[] input) =>
        Inputs.Allowing<JsonException>(() =>
        {
            if (JsonFields.Parse(Encoding.UTF8.GetString(input)) is not { ValueKind: JsonValueKind.Object } json)
            {
                return;
            }

            var version = EventVersion.Of(CanonicalJson.OfEvent(json, CanonicalJson.TargetsOf(json)), null, Inputs.Now);
            var followed = new FollowedEvent(new("dso", "1", version, default, Inputs.Now), Options);
            _ = EventStatuses.WithoutFleet(followed, Inputs.Now);
            var window = new Interval(Inputs.Now, Inputs.Now + OrderPlanner.Horizon);
            foreach (var signal in followed.Meaning?.Signals ?? [])
            {
                if (
                    followed
                        .Meaning!.StepsOf(signal, window)
                        .Any(step => step.Interval.IsEmpty || !window.Covers(step.Interval))
                )
                {
                    throw new InvalidOperationException("A step is empty, or lies outside its window.");
                }
            }

            foreach (var duty in followed.Duties.Where(duty => duty.Kind is not null))
            {
                long? posted = null;
                for (
                    var count = 0;
                    count < 3 && duty.Schedule.NextAfter(posted) is { } next;
                    count++, posted = next.Due
                )
                {
                    if (next.Due <= posted || duty.Schedule.SlotsOf(next).Exists(slot => slot.Span.IsEmpty))
                    {
                        throw new InvalidOperationException("A report is due twice, or has an empty interval.");
                    }
                }
            }
        });
}
