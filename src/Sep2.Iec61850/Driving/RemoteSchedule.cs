namespace Sep2.Iec61850;

/// <summary>What a device says of one of its schedules.</summary>
/// <param name="Content">Null unless it is ready or running, with one start that does not repeat.</param>
public sealed record ScheduleStatus(string Name, ScheduleState State, PlantSchedule? Content);

/// <summary>One FSCH of a device.</summary>
internal sealed class RemoteSchedule(IedClient client, ObjectName node, TimeZoneInfo zone)
{
    private const int Hour = 84,
        Minute = 85;

    private readonly Dictionary<string, MmsType> _types = [];
    private List<string> _entries = [],
        _starts = [];

    public string Name => node.Item;

    public ScheduleDialect Dialect { get; private set; }

    public int Capacity => _entries.Count;

    /// <summary>Null where the schedule has no SchdPrio.</summary>
    public int? Priority { get; set; }

    public ScaledValue Value { get; private set; } = null!;

    /// <summary>The finest step of both interval and start.</summary>
    public TimeSpan Resolution =>
        TimeSpan.FromTicks(
            Math.Max(IntervalUnit.Ticks, HasUtcStart ? TimeSpan.TicksPerSecond : TimeSpan.TicksPerMinute)
        );

    private TimeSpan IntervalUnit { get; set; } = TimeSpan.FromSeconds(1);

    private bool HasUtcStart => _starts is [var first, ..] && _types.ContainsKey($"SP${first}$setTm");

    public static async Task<RemoteSchedule> OpenAsync(
        IedClient client,
        IedModel model,
        ObjectName node,
        ScheduleKind kind,
        List<ObjectName> controller,
        double? scale,
        TimeZoneInfo zone,
        CancellationToken cancel
    )
    {
        var settings = model.TypeOf(node / "SP");
        string[] stems = kind == ScheduleKind.OnOff ? ["ValSPG"] : ["ValASG", "ValING"];
        var schedule = new RemoteSchedule(client, node, zone)
        {
            Dialect = model.Has(node / "CO$VldReq") ? ScheduleDialect.Profile : ScheduleDialect.Standard,
            _entries = stems.Select(stem => NodeName.Numbered(settings, stem)).MaxBy(entries => entries.Count)!,
            _starts = NodeName.Numbered(settings, "StrTm"),
        };
        string[] optional =
        [
            "SP$SchdPrio$setVal",
            "SP$IntvPer$setVal",
            "SP$SchdReuse$setVal",
            "ST$SchdEnaErr$stVal",
            "ST$ActStrTm$stVal",
        ];
        foreach (
            var path in optional
                .Concat(schedule._starts.SelectMany(start => new[] { $"SP${start}$setTm", $"SP${start}$setCal" }))
                .Where(path => model.Has(node / path))
        )
        {
            schedule._types[path] = model.TypeOf(node / path)!;
        }

        // der-scheduling states kW on the output alone.
        var first = node / "SP" / schedule._entries.FirstOrDefault("none");
        var value = await ScaledValue.FindAsync(
            client,
            model,
            first,
            model.Has(first / "setMag") ? "setMag" : "setVal",
            controller.Prepend(node).Select(owner => owner / "MX$ValMV"),
            cancel
        ) ?? throw new RefusedException($"{node} has no {stems[0]}, so it cannot be a {kind} schedule");
        value = value with { IsLimit = kind is ScheduleKind.Limit or ScheduleKind.LoadLimit };
        schedule.Value =
            kind == ScheduleKind.OnOff ? value with { Factor = 1 }
            : scale is { } factor ? value with { Factor = factor, Offset = 0 }
            : value;
        schedule.Priority = schedule._types.ContainsKey(optional[0])
            ? (int)(await client.ReadAsync(node / optional[0], cancel)).Raw
            : null;
        if (model.TypeOf(node / "CF$SchdIntv$units") is { } units)
        {
            var unit = await client.ReadAsync(node / "CF$SchdIntv$units", cancel);
            var seconds = units.Pick(unit, "SIUnit")?.Raw switch
            {
                Hour => 3600,
                Minute => 60,
                null or 0 or 1 or 4 => 1,
                var other => throw new RefusedException($"{node} counts its interval in the unknown SIUnit {other}"),
            };
            schedule.IntervalUnit = TimeSpan.FromSeconds(
                seconds * Math.Pow(10, Math.Clamp(units.Pick(unit, "multiplier")?.Raw ?? 0, -3, 3))
            );
        }

        return schedule;
    }

    public async Task<ScheduleStatus> ReadAsync(CancellationToken cancel)
    {
        var state = await StateAsync(cancel);
        if (state < ScheduleState.Ready)
        {
            return new(Name, state, null);
        }

        string[] paths = ["SP$NumEntr$setVal", "SP$SchdIntv$setVal", .. _types.Keys];
        var read = paths
            .Zip(await client.ReadAsync(paths.Select(path => node / path), cancel))
            .Where(pair => pair.Second.Error is null)
            .ToDictionary();
        var (count, interval) = (
            read.GetValueOrDefault(paths[0])?.Raw ?? 0,
            (read.GetValueOrDefault(paths[1])?.Raw ?? 0) * IntervalUnit.TotalSeconds
        );
        if (
            count < 1
            || count > Capacity
            || interval <= 0
            || interval * count > ScheduleRules.Longest.TotalSeconds
            || StartIn(read, state) is not { } start
        )
        {
            return new(Name, state, null);
        }

        var values = (await client.ReadAsync(EntryNames((int)count), cancel))
            .Select(Value.Decode)
            .OfType<double>()
            .ToList();
        return new(
            Name,
            state,
            values.Count < count
                ? null
                : new(
                    [new(start)],
                    TimeSpan.FromSeconds(interval),
                    values,
                    (int)(read.GetValueOrDefault("SP$SchdPrio$setVal")?.Raw ?? 0)
                )
        );
    }

    /// <summary>Takes the schedule from any state to ready or running, with this content.</summary>
    public async Task<ScheduleStatus> EnableAsync(PlantSchedule content, CancellationToken cancel)
    {
        var settings = Settings(content).ToList();
        await DisableAsync(cancel);
        await client.WriteAsync(settings, cancel);
        try
        {
            foreach (
                var request in Dialect == ScheduleDialect.Profile
                    ? [ScheduleRequest.VldReq, ScheduleRequest.EnaReq]
                    : new[] { ScheduleRequest.EnaReq }
            )
            {
                await RequestAsync(request, cancel);
            }

            var state = await AwaitAsync(state => state >= ScheduleState.Ready, cancel);
            return new(Name, state, content with { Priority = Priority ?? 0 });
        }
        catch (RefusedException e) when (_types.ContainsKey("ST$SchdEnaErr$stVal"))
        {
            var error = (ScheduleError)(await client.ReadAsync([node / "ST$SchdEnaErr$stVal"], cancel))[0].Raw;
            throw new RefusedException($"{e.Message}; SchdEnaErr is {error}") { AddCause = e.AddCause };
        }
    }

    public async Task DisableAsync(CancellationToken cancel)
    {
        if (await StateAsync(cancel) is not ScheduleState.NotReady and var state)
        {
            await RequestAsync(
                state == ScheduleState.Validated ? ScheduleRequest.EdtReq : ScheduleRequest.DsaReq,
                cancel
            );
            await AwaitAsync(state => state == ScheduleState.NotReady, cancel);
        }
    }

    /// <summary>For a reserve, which cannot be disabled and so is written while it runs.</summary>
    public async Task FillAsync(double value, CancellationToken cancel)
    {
        var names = EntryNames(
                (int)Math.Clamp((await client.ReadAsync(node / "SP$NumEntr$setVal", cancel)).Raw, 1, Capacity)
            )
            .ToList();
        var encoded = Value.Encode(value);
        if (
            await StateAsync(cancel) != ScheduleState.Running
            || !(await client.ReadAsync(names, cancel)).All(encoded.Equals)
        )
        {
            await client.WriteAsync(names.Select(name => (name, encoded)), cancel);
            await AwaitAsync(state => state == ScheduleState.Running, cancel);
        }
    }

    public Task EmptyAsync(CancellationToken cancel) =>
        client.WriteAsync(node / "SP$NumEntr$setVal", MmsValue.Signed(0), cancel);

    public async Task<double?> ReadFirstAsync(CancellationToken cancel) =>
        await StateAsync(cancel) == ScheduleState.Running
            ? Value.Decode(await client.ReadAsync(EntryNames(1).First(), cancel))
            : null;

    private IEnumerable<ObjectName> EntryNames(int count) =>
        _entries.Take(count).Select(entry => node / "SP" / entry / Value.Path);

    private Task RequestAsync(ScheduleRequest request, CancellationToken cancel) =>
        client.OperateAsync(node / "CO" / request.ToString(), MmsValue.Of(true), cancel);

    private async Task<ScheduleState> StateAsync(CancellationToken cancel) =>
        ScheduleMachine.StateOf((await client.ReadAsync(node / "ST$SchdSt$stVal", cancel)).Raw, Dialect);

    // With normal security a device may confirm first and act afterwards.
    private async Task<ScheduleState> AwaitAsync(Func<ScheduleState, bool> reached, CancellationToken cancel)
    {
        for (var wait = 50; ; wait *= 2)
        {
            var state = await StateAsync(cancel);
            if (reached(state))
            {
                return state;
            }

            await Task.Delay(
                wait <= 1600 ? TimeSpan.FromMilliseconds(wait) : throw new RefusedException($"{node} stays {state}"),
                client.Clock,
                cancel
            );
        }
    }

    // Everything that another client may have left is overwritten: further starts, repetition and reuse.
    private IEnumerable<(ObjectName, MmsValue)> Settings(PlantSchedule content)
    {
        var start = content.Starts[0];
        var optional = new Dictionary<string, Func<MmsType, MmsValue>>
        {
            ["SP$SchdPrio$setVal"] = type => type.FromNumber(Priority ?? 0),
            ["SP$IntvPer$setVal"] = type => type.Zero,
            ["SP$SchdReuse$setVal"] = type => type.Zero,
        };
        foreach (var (index, name) in _starts.Index())
        {
            // In 90-10 a calendar beside a UTC start means repetition.
            var isDated = index == 0 && (!HasUtcStart || Dialect == ScheduleDialect.Profile);
            optional[$"SP${name}$setCal"] = (isDated ? CalendarTime.Of(start, zone) : CalendarTime.Unset).Write;
            optional[$"SP${name}$setTm"] = type => index == 0 ? MmsValue.Of(start.Time) : type.Zero;
        }

        var interval = Math.Round(content.Interval / IntervalUnit);
        return
        [
            (node / "SP$NumEntr$setVal", MmsValue.Signed(content.Values.Count)),
            (node / "SP$SchdIntv$setVal", MmsValue.Signed((long)interval)),
            .. EntryNames(content.Values.Count).Zip(content.Values.Select(Value.Encode)),
            .. optional
                .Where(setting => _types.ContainsKey(setting.Key))
                .Select(setting => (node / setting.Key, setting.Value(_types[setting.Key]))),
        ];
    }

    private DateTimeOffset? StartIn(Dictionary<string, MmsValue> read, ScheduleState state)
    {
        var times = _starts
            .Select(start => read.GetValueOrDefault($"SP${start}$setTm"))
            .Where(IsSet)
            .Select(time => time!.Time)
            .ToList();
        var calendars = _starts
            .Select(start => $"SP${start}$setCal")
            .Where(read.ContainsKey)
            .Select(path => CalendarTime.Read(_types[path], read[path]))
            .Where(calendar => calendar != CalendarTime.Unset)
            .ToList();
        return (times, calendars) switch
        {
            _ when read.GetValueOrDefault("SP$IntvPer$setVal")?.Raw > 0 => null,
            ([var time], _) when calendars is [] || Dialect == ScheduleDialect.Profile => time,
            ([], [{ IsDated: true } date]) => date.Nearest(client.Clock.GetUtcNow(), zone),

            // A device may erase a start once it has used it.
            ([], [])
                when state == ScheduleState.Running
                    && read.GetValueOrDefault("ST$ActStrTm$stVal") is var actual
                    && IsSet(actual) => actual!.Time,
            _ => null,
        };

        static bool IsSet(MmsValue? time) => time?.Time > DateTimeOffset.UnixEpoch;
    }
}
