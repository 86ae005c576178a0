using Sep2.Fleet;
using Sep2.OpenAdr;

namespace Sep2Server.Tests.OpenAdr;

/// <summary>The rules of the User Guide's section 7, without a server. Times are in minutes from when the event is read.</summary>
public sealed class TimingTests
{
    private const string Hourly = """ "intervalPeriod": {"start": "2030-01-15T12:00:00Z", "duration": "PT1H"} """;

    private static readonly DateTimeOffset Now = new(2030, 1, 15, 12, 0, 0, TimeSpan.Zero);
    private static readonly VtnOptions Options = new("dso", default, new(new("https://dso.test"), "ven"));

    [Theory]
    [InlineData(Hourly, "1|2", "0-60=1 60-120=2")]
    [InlineData(Hourly, """1|2 "duration": "PT2H" |3""", "0-60=1 60-180=2 180-240=3")]
    [InlineData(Hourly, """1|2 "start": "2030-01-15T16:00:00+01:00" |3""", "0-60=1 180-240=2 240-300=3")]
    [InlineData(
        Hourly,
        """1 "start": "0001-01-01" |2 "start": "0001-01-01T00:00:00", "duration": "PT0H30M" """,
        "0-60=1 60-90=2"
    )]
    [InlineData("", """1 "start": "0001-01-01T00:00:00Z", "duration": "P0Y0M0DT1H0M0S" """, "0-60=1")]
    [InlineData("", """1,2,3 "start": "2030-01-15T11:00:00.000Z", "duration": "PT3H" """, "0-60=2 60-120=3")]
    [InlineData(""" "intervalPeriod": {"start": "0001-01-01", "duration": "P9999Y"} """, "1", "0-300=1")]
    [InlineData($$"""{{Hourly}}, "duration": "PT90M" """, "1|2,3,4|5", "0-60=1 60-80=2 80-90=3")]
    [InlineData($$"""{{Hourly}}, "duration": "PT210M" """, "1|2", "0-60=1 60-120=2 120-180=1 180-210=2")]
    [InlineData($$"""{{Hourly}}, "duration": "PT0S" """, "1", "0-60=1")]
    [InlineData(
        """ "intervalPeriod": {"start": "2001-01-01T00:00:00Z", "duration": "PT2H"}, "duration": "P9999Y" """,
        "1|2|3",
        "0-120=1 120-240=2 240-300=3"
    )]
    public void Intervals_run_when_the_guide_says(string fields, string intervals, string expected)
    {
        var steps = Understand(fields, intervals).StepsOf(Signal.ImportPrice, new(Now, Now.AddHours(5)));

        Assert.Equal(
            expected,
            string.Join(
                ' ',
                steps.Select(step =>
                    $"{(step.Interval.Start - Now).TotalMinutes}-{(step.Interval.End - Now).TotalMinutes}={step.Value}"
                )
            )
        );
    }

    [Theory]
    [InlineData(""" "intervalPeriod": {"start": "0001-01-01", "duration": "PT0S"} """, "1")]
    [InlineData("", """1 "start": "0001-01-01", "duration": "PT0S" """)]
    public void The_earliest_start_without_a_duration_cancels(string fields, string intervals) =>
        Assert.Null(Understand(fields, intervals).Timing);

    [Theory]
    [InlineData("", "1", "has no start")]
    [InlineData(""" "intervalPeriod": {"start": "2030-01-15T12:00:00Z"} """, "1", "has no duration")]
    [InlineData(""" "intervalPeriod": {"start": "2030-01-15T12:00:00", "duration": "PT1H"} """, "1", "with an offset")]
    [InlineData(""" "intervalPeriod": {"start": "0001-01-01", "duration": "-PT1H"} """, "1", "a duration such as")]
    [InlineData(""" "intervalPeriod": {"start": "0001-01-01", "duration": "P9999Y"} """, "1,2", "cannot be split")]
    [InlineData(
        """ "intervalPeriod": {"start": "0001-01-01", "duration": "PT1S"}, "duration": "P9999Y" """,
        "1",
        "repeats more than"
    )]
    [InlineData($$"""{{Hourly}}, "targets": [{"type": "GROUP", "values": []}]""", "1", "Its target is")]
    [InlineData($$"""{{Hourly}}, "targets": "north" """, "1", "must be a list")]
    [InlineData(Hourly, "true", "must be a number")]
    [InlineData(Hourly, "1e400", "must be a number")]
    public void What_is_unclear_is_refused_with_its_cause(string fields, string intervals, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<FormatException>(() => Understand(fields, intervals)).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_random_offset_is_uniform_in_both_directions_and_moves_later_intervals_too()
    {
        const string Fields =
            """ "intervalPeriod": {"start": "2030-01-15T12:00:00Z", "duration": "PT1H", "randomizeStart": "PT10M"} """;
        const string Intervals =
            """1|2|3 "start": "2030-01-15T18:00:00Z" |4 "start": "2030-01-15T22:00:00Z", "randomizeStart": "PT1M" """;
        int[] hours = [0, 1, 6, 10];

        var offsets = Enumerable
            .Range(0, 400)
            .Select(seed => Understand(Fields, Intervals, new((ulong)seed)).Timing!.Cycle)
            .Select(slots =>
                slots.Zip(hours, (slot, hour) => (slot.Span.Start - Now.AddHours(hour)).TotalSeconds).ToList()
            )
            .ToList();

        Assert.All(offsets, own =>
            Assert.True(Math.Abs(own[0]) <= 600 && own[1] == own[0] && own[2] == own[0] && Math.Abs(own[3]) <= 60)
        );
        Assert.All(offsets.CountBy(own => Math.Floor((own[0] + 600) / 300.25)), quarter =>
            Assert.InRange(quarter.Value, 70, 130)
        );
    }

    // Each report is its intervals' ids, and the hour at which it is due.
    [Theory]
    [InlineData(4, "", "", "0,1,2,3@4")]
    [InlineData(4, "", """, "historical": false""", "0,1,2,3@0")]
    [InlineData(5, "", """, "startInterval": 1, "numIntervals": 3""", "1,2,3@4")]
    [InlineData(10, "", """, "startInterval": 5""", "5,6,7,8,9@10")]
    [InlineData(6, "", """, "startInterval": 1, "numIntervals": 2, "frequency": 2, "repeat": 3""", "0,1@2 2,3@4 4,5@6")]
    [InlineData(
        5,
        "",
        """, "startInterval": 0, "numIntervals": 3, "frequency": 1, "repeat": 3, "historical": false""",
        "0,1,2@3 1,2,3@4 2,3,4@5"
    )]
    [InlineData(3, """, "duration": "P9999Y" """, """, "repeat": -1""", "0,1,2@3 0,1,2@6 0,1,2@9 0,1,2@12")]
    [InlineData(2, """, "duration": "PT4H" """, "", "0,1,0,1@4")]
    [InlineData(5, "", """, "frequency": 2, "repeat": -1""", "0,1@2 2,3@4 4@5")]
    [InlineData(2, "", """, "frequency": 0, "repeat": -1""", "0@1 1@2")]
    [InlineData(4, "", """, "numIntervals": 2""", "2,3@4")]
    [InlineData(0, "", """, "startInterval": 0, "numIntervals": 1, "frequency": 1, "repeat": -1""", "0@1 1@2 2@3 3@4")]
    [InlineData(2, "", """, "repeat": 0""", "")]
    public void Reports_are_due_as_in_the_guides_examples(
        int intervals,
        string fields,
        string descriptor,
        string expected
    ) => Assert.Equal(expected, ReportsOf(Hourly + fields, intervals, descriptor, Now));

    [Fact]
    public void Of_the_reports_that_were_due_before_an_event_was_read_only_the_last_is_sent() =>
        Assert.Equal("2@3 3@4", ReportsOf(Hourly, 4, """, "frequency": 1, "repeat": -1""", Now.AddHours(3.5)));

    [Fact]
    public void The_guides_request_for_a_state_of_charge_is_no_cancellation_and_is_due_at_once() =>
        Assert.Equal(
            "0@0",
            ReportsOf(
                """ "intervalPeriod": {"start": "0001-01-01", "duration": "PT0H"} """,
                0,
                """, "frequency": 0, "reportIntervals": "OPEN_INTERVALS" """,
                Now
            )
        );

    [Fact]
    public void The_same_content_has_the_same_text_however_it_is_written()
    {
        static string TextOf(string json) =>
            CanonicalJson.OfEvent(JsonFields.Parse(json), CanonicalJson.TargetsOf(JsonFields.Parse(json)));

        Assert.Equal(
            TextOf("""{"a": [10, "\ufffd"], "b": 1, "targets": ["x", "y"]}"""),
            TextOf("""{"targets": ["y", "x"], "modificationDateTime": "1", "c": null, "b": 1, "a": [10.0, "\ud800"]}""")
        );
    }

    private static string ReportsOf(string fields, int intervals, string descriptor, DateTimeOffset received)
    {
        var meaning = Understand(
            $$"""{{fields}}, "reportDescriptors": [{"payloadType": "USAGE"{{descriptor}}}]""",
            string.Join('|', Enumerable.Repeat("1", intervals))
        );
        var schedule = ReportDuty.Of(meaning, received, default).Single().Schedule;
        var reports = new List<string>();
        for (long? posted = null; reports.Count < 4 && schedule.NextAfter(posted) is { } next; posted = next.Due)
        {
            reports.Add(
                $"{string.Join(',', schedule.SlotsOf(next).Select(slot => slot.Id))}@{(next.Due - Now.ToUnixTimeSeconds()) / 3600.0}"
            );
        }

        return string.Join(' ', reports);
    }

    /// <param name="intervals">Between bars, each with its prices and then the fields of its own period.</param>
    private static EventMeaning Understand(string fields, string intervals, Key seed = default)
    {
        var list = intervals
            .Split('|', StringSplitOptions.RemoveEmptyEntries)
            .Select(interval => interval.Split(' ', 2))
            .Select(
                (parts, id) =>
                    $$"""{"id": {{id}}, "intervalPeriod": { {{parts.ElementAtOrDefault(1)}} }, "payloads": [{"type": "PRICE", "values": [{{parts[0]}}]}]}"""
            );
        var json = $$"""{"intervals": [{{string.Join(',', list)}}]{{(fields.Length > 0 ? "," : "")}}{{fields}}}""";
        var program = """{"payloadDescriptors": [{"payloadType": "PRICE", "units": "KWH", "currency": "USD"}]}""";
        return new(
            Sep2.OpenAdr.EventReader.Read(JsonFields.Parse(json), JsonFields.Parse(program)),
            Now,
            seed,
            Options
        );
    }
}
