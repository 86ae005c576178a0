namespace Sep2.OpenAdr;

/// <summary>Reads an event of 3.1 or 3.0. Fields that it does not know are passed over.</summary>
internal static class EventReader
{
    private const int MaxTargets = 10_000;
    private const int MaxReports = 100;
    private const long MaxRandomizeSeconds = 86_400;

    /// <param name="program">Its descriptors stand in for those that the event lacks.</param>
    /// <exception cref="FormatException">It names what is wrong.</exception>
    public static WireEvent Read(JsonElement json, JsonElement program)
    {
        var priority = json.Integer("priority");
        if (priority < 0)
        {
            throw new FormatException($"Its priority is {priority}, but must be 0 or more.");
        }

        var reports = json.Items("reportDescriptors");
        if (reports.Count > MaxReports)
        {
            throw new FormatException($"It asks for {reports.Count} kinds of report. The limit is {MaxReports}.");
        }

        // PT0S is the schema's default, which some VTNs write where no duration was given.
        var duration = DurationOf(json, "duration");
        return new(
            json.Text("programID"),
            priority,
            TargetsOf(json),
            PeriodOf(json),
            duration is { IsZero: true } ? null : duration,
            [.. json.Items("intervals").Select(IntervalOf)],
            [.. json.Items("payloadDescriptors").Concat(program.Items("payloadDescriptors")).Select(DescriptorOf)],
            [.. reports.Select(RequestOf)]
        );
    }

    /// <exception cref="FormatException">A target that cannot be read must never pass for none, which means everybody.</exception>
    public static List<WireTarget> TargetsOf(JsonElement json)
    {
        var targets = new List<WireTarget>();
        foreach (var target in json.Items("targets"))
        {
            var (type, names) =
                target.ValueKind == JsonValueKind.Object
                    ? (target.Text("type"), target.Items("values"))
                    : (null, [target]);
            if (names.Count == 0 || names.Exists(name => name.AsText() is null))
            {
                throw JsonFields.Wrong("target", target, "a text, or a type with values");
            }

            targets.AddRange(names.Select(name => new WireTarget(type, name.AsText()!)));
        }

        return targets.Count <= MaxTargets
            ? targets
            : throw new FormatException($"It has {targets.Count} targets. The limit is {MaxTargets}.");
    }

    private static WireInterval IntervalOf(JsonElement json, int index) =>
        json.ValueKind == JsonValueKind.Object
            ? new(json.Integer("id") ?? index, PeriodOf(json), [.. json.Items("payloads").Select(PayloadOf)])
            : throw JsonFields.Wrong("interval", json, "an object");

    private static Payload PayloadOf(JsonElement json) =>
        new(json.Text("type") ?? throw new FormatException("One of its payloads has no type."), json.Items("values"));

    // The User Guide's own examples spell it both ways.
    private static string PayloadTypeOf(JsonElement json) => json.Text("payloadType") ?? json.Text("payLoadType") ?? "";

    private static PayloadDescriptor DescriptorOf(JsonElement json) =>
        new(PayloadTypeOf(json), json.Text("units"), json.Text("currency"));

    private static ReportRequest RequestOf(JsonElement json)
    {
        var defaults = new ReportRequest(PayloadTypeOf(json));
        return defaults with
        {
            ReadingType = json.Text("readingType"),
            Units = json.Text("units"),
            Targets = TargetsOf(json),
            Aggregate = json.Flag("aggregate") ?? defaults.Aggregate,
            StartInterval = json.Integer("startInterval") ?? defaults.StartInterval,
            NumIntervals = json.Integer("numIntervals") ?? defaults.NumIntervals,
            Historical = json.Flag("historical") ?? defaults.Historical,
            Frequency = json.Integer("frequency") ?? defaults.Frequency,
            Repeat = json.Integer("repeat") ?? defaults.Repeat,
            ReportIntervals = json.Text("reportIntervals"),
        };
    }

    private static WirePeriod PeriodOf(JsonElement parent)
    {
        if (parent.Field("intervalPeriod") is not { } json)
        {
            return default;
        }

        if (json.ValueKind != JsonValueKind.Object)
        {
            throw JsonFields.Wrong("intervalPeriod", json, "an object");
        }

        var randomize = DurationOf(json, "randomizeStart", isMagnitude: true) ?? default;
        if (randomize.Months > 0 || randomize.Seconds > MaxRandomizeSeconds)
        {
            throw new FormatException("Its randomizeStart is more than a day.");
        }

        // Drafts of the standard wrote the year 0 for now.
        var start = json.Text("start");
        var isAtOnce = start is ['0', '0', '0', '0' or '1', '-', ..];
        return new(
            start is null || isAtOnce ? null : TimeOf(start),
            isAtOnce,
            DurationOf(json, "duration"),
            randomize.Seconds
        );
    }

    private static long TimeOf(string text)
    {
        try
        {
            return Times.ParseRfc3339(text).ToUnixTimeSeconds();
        }
        catch (FormatException wrong)
        {
            throw new FormatException($"Its start '{JsonFields.Shown(text)}' cannot be read. {wrong.Message}", wrong);
        }
    }

    private static IsoDuration? DurationOf(JsonElement parent, string name, bool isMagnitude = false)
    {
        if (parent.Text(name) is not { } text)
        {
            return null;
        }

        // The User Guide gives P0S as the default of randomizeStart.
        return text == "P0S"
            ? default(IsoDuration)
            : IsoDuration.TryParse(isMagnitude ? text.TrimStart('-') : text)
                ?? throw JsonFields.Wrong(name, parent.GetProperty(name), "a duration such as PT15M");
    }
}
