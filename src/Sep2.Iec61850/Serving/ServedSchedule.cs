namespace Sep2.Iec61850;

/// <summary>One served FSCH: between its variables and its state machine.</summary>
internal sealed class ServedSchedule(PlantModel plant, string name, ScheduleKind kind, bool isReserve)
{
    private const int Milliseconds = 1,
        Days = 4,
        Weeks = 5,
        Months = 6,
        Years = 7;

    private readonly ObjectName _node = plant.Device / name;
    private readonly int _capacity = isReserve ? 1 : plant.Entries;

    // An entry that nobody wrote is missing, not 0 W.
    private readonly bool[] _written = new bool[plant.Entries];
    private ScheduleMachine? _shown;

    public ScheduleMachine Machine { get; set; } = new(plant.Dialect, isReserve);

    public string Name => name;

    public ScheduleKind Kind => kind;

    public ObjectName Node => _node;

    private bool IsProfile => plant.Dialect == ScheduleDialect.Profile;

    private string ValuePath => kind == ScheduleKind.OnOff ? "setVal" : "setMag$f";

    public static PlantSchedule Reserve(double value) =>
        new([new(DateTimeOffset.UnixEpoch, TimeSpan.FromDays(1))], TimeSpan.FromDays(1), [value]);

    /// <summary>Shows a value as the output of an FSCH or FSCC.</summary>
    public static void ShowOutput(ValueStore store, ObjectName node, double? value, DateTimeOffset now)
    {
        store.SetStatus(node / "MX$ValMV", "mag$f", value is { } analogue ? MmsValue.Float32(analogue) : null, now);
        store.SetStatus(node / "ST$ValSPS", "stVal", value is null ? null : MmsValue.Of(value != 0), now);
    }

    public EnabledSchedule? AsEnabled(ScheduleMachine machine) =>
        machine.Enabled is { } content ? new(name, kind, content, isReserve) : null;

    public bool Holds(PlantSchedule content) =>
        content.Starts.Count <= (isReserve ? 1 : plant.Starts)
        && plant.Check(content, kind, _capacity) == ScheduleError.None;

    /// <summary>Stores a client's write to a setting.</summary>
    public void Write(ValueStore store, ObjectName item, MmsValue value)
    {
        store.Set(item, value);
        var dataObject = item.DataObject;
        if (dataObject.StartsWith("Val", StringComparison.Ordinal))
        {
            SetEntry(
                store,
                dataObject.Length == 6 ? 0 : int.Parse(dataObject.AsSpan(6), provider: null) - 1,
                store.Get(_node / "SP" / dataObject / ValuePath)!
            );
        }
        else if (IsProfile && item.Item.Contains("$setCal", StringComparison.Ordinal))
        {
            // The profile knows only the calendar, which an older UTC start must not overrule.
            store.Set(_node / "SP$StrTm$setTm", new(MmsKind.UtcTime, 0));
        }
    }

    /// <summary>The schedule that the settings describe, or what is wrong with them.</summary>
    public (PlantSchedule? Content, ScheduleError Error) Draft(ValueStore store, DateTimeOffset now)
    {
        var count = Setting(store, "NumEntr");
        if (count < 1 || count > _capacity)
        {
            return (null, ScheduleError.NumEntr);
        }

        var values = Enumerable
            .Range(0, (int)count)
            .Select(entry => _written[entry] ? store.Get(EntryName(entry))!.Number!.Value : double.NaN);
        var starts = Enumerable
            .Range(0, isReserve ? 1 : plant.Starts)
            .Select(StartName)
            .Where(start => IsSet(store, start))
            .Select(start => ReadStart(store, start, now))
            .ToList();
        var content = new PlantSchedule(
            [.. starts.OfType<ScheduleStart>()],
            TimeSpan.FromSeconds(Setting(store, "SchdIntv")),
            [.. values],
            (int)Setting(store, "SchdPrio"),
            Setting(store, "SchdReuse") != 0
        );
        var error = plant.Check(content, kind, _capacity);
        error =
            error == ScheduleError.None
            && (starts.Contains(null) || (content.RunAt(now) ?? content.NextStart(now)) is null)
                ? ScheduleError.StrTm
                : error;
        return (error == ScheduleError.None ? content : null, error);
    }

    /// <summary>Puts content into the settings, as a client would have.</summary>
    public void ShowContent(ValueStore store, PlantSchedule? content)
    {
        SetSetting(store, "NumEntr", content?.Values.Count ?? 0);
        if (content is null)
        {
            return;
        }

        SetSetting(store, "SchdIntv", (long)content.Interval.TotalSeconds);
        SetSetting(store, "SchdPrio", content.Priority);
        store.Set(_node / "SP$SchdReuse$setVal", MmsValue.Of(content.Reuse));
        foreach (var (entry, value) in content.Values.Index())
        {
            SetEntry(store, entry, kind == ScheduleKind.OnOff ? MmsValue.Of(value != 0) : MmsValue.Float32(value));
        }

        for (var i = 0; i < (isReserve ? 1 : plant.Starts); i++)
        {
            var start = content.Starts.ElementAtOrDefault(i);
            var calendar =
                start is not null && (IsProfile || start.Repeats)
                    ? CalendarTime.Of(start, TimeZoneInfo.Utc)
                    : CalendarTime.Unset;
            store.Set(StartName(i) / "setTm", start is null ? new(MmsKind.UtcTime, 0) : MmsValue.Of(start.Time));
            store.Set(StartName(i) / "setCal", calendar.Write(plant.Model.TypeOf(StartName(i) / "setCal")!));
            var (period, unit) =
                start?.PeriodMonths > 0 ? (start.PeriodMonths, Months)
                : start?.Period.Ticks % TimeSpan.TicksPerDay is null or 0 ? (start?.Period.Days ?? 0, Days)
                : ((long)start!.Period.TotalMilliseconds, Milliseconds);
            SetSetting(store, "IntvPer", period);
            SetSetting(store, "IntvTyp", unit);
        }
    }

    public void ShowState(ValueStore store, DateTimeOffset now)
    {
        Machine = Machine.Settle(now);
        if (Machine.Enabled is null && Machine == _shown)
        {
            return;
        }

        var content = (_shown = Machine).Enabled;
        var entry = content?.EntryAt(now);
        Show("SchdSt", MmsValue.Signed(ScheduleMachine.NumberOf(Machine.StateAt(now))));
        Show("SchdEnaErr", MmsValue.Signed((int)Machine.Error));
        Show("SchdEntr", MmsValue.Signed(entry + 1 ?? 0));
        Show("ActStrTm", content?.RunAt(now) is { } run ? MmsValue.Of(run) : null);
        Show("NxtStrTm", content?.NextStart(now) is { } next ? MmsValue.Of(next) : null);
        ShowOutput(store, _node, entry is { } index ? content!.Values[index] : null, now);

        void Show(string dataObject, MmsValue? value) =>
            store.SetStatus(_node / "ST" / dataObject, "stVal", value, now);
    }

    private ObjectName EntryName(int entry) => _node / $"SP${PlantModel.EntryStem(kind)}{entry + 1:D3}" / ValuePath;

    private ObjectName StartName(int index) => _node / (IsProfile ? "SP$StrTm" : $"SP$StrTm{index + 1:D2}");

    private long Setting(ValueStore store, string dataObject) =>
        store.Get(_node / "SP" / dataObject / "setVal")?.Raw ?? 0;

    private void SetSetting(ValueStore store, string dataObject, long value) =>
        store.Set(_node / "SP" / dataObject / "setVal", MmsValue.Signed(value));

    private void SetEntry(ValueStore store, int entry, MmsValue value)
    {
        _written[entry] = true;
        store.Set(EntryName(entry), value);
        if (entry == 0)
        {
            store.Set(_node / "SP" / PlantModel.EntryStem(kind) / ValuePath, value);
        }
    }

    private static DateTimeOffset? TimeOf(ValueStore store, ObjectName start) =>
        store.Get(start / "setTm")!.Time is var time && time > DateTimeOffset.UnixEpoch ? time : null;

    private CalendarTime CalendarOf(ValueStore store, ObjectName start) =>
        CalendarTime.Read(plant.Model.TypeOf(start / "setCal")!, store.Get(start / "setCal")!);

    private bool IsSet(ValueStore store, ObjectName start) =>
        TimeOf(store, start) is not null || CalendarOf(store, start) != CalendarTime.Unset;

    // Null for a start that we cannot follow.
    private ScheduleStart? ReadStart(ValueStore store, ObjectName start, DateTimeOffset now)
    {
        var (time, calendar) = (TimeOf(store, start), CalendarOf(store, start));
        if (!IsProfile)
        {
            return calendar == CalendarTime.Unset ? new(time!.Value) : calendar.From(time ?? now);
        }

        var first = time ?? (calendar.IsDated ? calendar.Nearest(now, TimeZoneInfo.Utc) : calendar.From(now)?.Time);
        return first is not { } once
            ? null
            : (Setting(store, "IntvPer"), Setting(store, "IntvTyp")) switch
            {
                (0, _) => new(once),
                (> 0 and var count, Milliseconds) => new(once, TimeSpan.FromMilliseconds(count)),
                (> 0 and < 10_000 and var count, (Days or Weeks) and var unit) => new(
                    once,
                    TimeSpan.FromDays(count * (unit == Weeks ? 7 : 1))
                ),
                (> 0 and < 10_000 and var count, (Months or Years) and var unit) => new(
                    once,
                    PeriodMonths: (int)count * (unit == Years ? 12 : 1)
                ),
                _ => null,
            };
    }
}
