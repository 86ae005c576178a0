namespace Sep2.OpenAdr;

/// <summary>An event that the server has understood in full: its times, and its values in our units.</summary>
internal sealed class EventMeaning
{
    /// <summary>For a repeating event: the values of one payload within the <see cref="OrderPlanner.Horizon"/>.</summary>
    public const int MaxRepeatedValues = 10_000;

    private const int MaxNotes = 10;

    // The values of each signal, by the position of their interval.
    private readonly Dictionary<Signal, Dictionary<int, decimal[]>> _values = [];
    private readonly Dictionary<Signal, Currency> _currencies = [];
    private readonly List<string> _notes = [];

    /// <param name="readAt">What "now" stands for.</param>
    /// <exception cref="FormatException">The event is refused, for this cause.</exception>
    public EventMeaning(WireEvent wire, DateTimeOffset readAt, Key seed, VtnOptions options)
    {
        Wire = wire;
        Timing = TimingRules.Of(wire, readAt.ToUnixTimeSeconds(), seed);
        if (Timing is not { IsImplied: false } timing)
        {
            return;
        }

        foreach (var slot in timing.Cycle)
        {
            foreach (var payload in wire.Intervals[slot.Position].Payloads)
            {
                Take(payload, slot, options);
            }
        }

        if (timing.Repeats)
        {
            RequireFewRepetitions(timing);
        }
    }

    public WireEvent Wire { get; }

    /// <summary>Null for an event that is cancelled.</summary>
    public EventTiming? Timing { get; }

    public IReadOnlyCollection<Signal> Signals => _values.Keys;

    /// <summary>What the payloads say that are only shown.</summary>
    public IReadOnlyList<string> Notes => _notes;

    public Currency CurrencyOf(Signal price) => _currencies[price];

    /// <summary>The signal's values within a window, in order of their start. They may overlap.</summary>
    public IEnumerable<ScheduleStep> StepsOf(Signal signal, Interval window)
    {
        var from = window.Start.ToUnixTimeSeconds();
        var until = Math.Min(window.End.ToUnixTimeSeconds(), Timing!.End);
        foreach (var slot in Timing.Within(from, until))
        {
            var values = _values[signal].GetValueOrDefault(slot.Position, []);
            long EdgeAt(int index) =>
                Math.Clamp(slot.Start + ((slot.End - slot.Start) * index / values.Length), from, until);

            for (var index = 0; index < values.Length; index++)
            {
                if (EdgeAt(index) < EdgeAt(index + 1))
                {
                    yield return new(Slot.SpanOf(EdgeAt(index), EdgeAt(index + 1)), values[index]);
                }
            }
        }
    }

    private void Take(Payload payload, Slot slot, VtnOptions options)
    {
        if (PayloadRules.SignalOf(payload.Type) is not { } signal)
        {
            Note(payload);
            return;
        }

        if (!_values.TryGetValue(signal, out var byPosition))
        {
            PayloadRules.RequireUnit(payload.Type, signal, Wire.Descriptors);
            _values[signal] = byPosition = [];
            if (signal is Signal.ImportPrice or Signal.ExportPrice)
            {
                _currencies[signal] = PayloadRules.CurrencyOf(payload.Type, Wire.Descriptors);
            }
        }

        var mostValues = slot.End == Segment.Never ? 1 : slot.End - slot.Start;
        if (payload.Values.Count == 0 || payload.Values.Count > mostValues)
        {
            throw new FormatException(
                $"Its interval {slot.Id} cannot be split among {payload.Values.Count} values of {payload.Type}."
            );
        }

        decimal[] values =
        [
            .. payload.Values.Select(value => PayloadRules.ValueOf(payload.Type, signal, value, options)),
        ];
        if (!byPosition.TryAdd(slot.Position, values))
        {
            throw new FormatException($"Its interval {slot.Id} gives {payload.Type} twice.");
        }
    }

    private void Note(Payload payload)
    {
        var type = JsonFields.Shown(payload.Type);
        var note = payload.Values is [{ ValueKind: JsonValueKind.String } text, ..]
            ? $"{type}: {JsonFields.Shown(text.GetString()!)}"
            : $"Its payload {type} informs, and orders nothing.";
        if (_notes.Count < MaxNotes && !_notes.Contains(note))
        {
            _notes.Add(note);
        }
    }

    private void RequireFewRepetitions(EventTiming timing)
    {
        var seconds = Math.Min(timing.End - timing.Start, (long)OrderPlanner.Horizon.TotalSeconds);
        var perCycle = _values.Values.Select(byPosition => byPosition.Values.Sum(values => values.Length));
        if ((double)seconds / timing.CycleSeconds * perCycle.Append(timing.CountPerCycle).Max() > MaxRepeatedValues)
        {
            throw new FormatException(
                $"It repeats more than {MaxRepeatedValues} values within {OrderPlanner.Horizon.Days} days."
            );
        }
    }
}
