using Sep2.ClsEedi;

namespace Sep2.Links;

/// <summary>
/// Stores what one control box reports, without making the connection's loop wait: an acknowledgement may be next on it.
/// Only that loop calls it.
/// </summary>
internal sealed class ControlBoxRecorder(LinkedDevice device)
{
    private const int MaxWaitingStates = 100;
    private const int MaxNotes = 16;

    private readonly List<Task> _storing = [];
    private readonly HashSet<string> _noted = [];

    /// <summary>Completes once all that has arrived is stored, or the connection's end has cut the retries short.</summary>
    public Task Storing => Task.WhenAll(_storing);

    public void Record(StateMessage state, CancellationToken connected)
    {
        _storing.RemoveAll(task => task.IsCompletedSuccessfully);
        if (_storing.Count >= MaxWaitingStates)
        {
            Note($"Over {MaxWaitingStates} of its states waited for the store, so further ones were dropped.");
            return;
        }

        // An answer gives the present values, whatever the box's clock says.
        var time = state.Relation is null ? state.Time : (DateTimeOffset?)null;
        List<Sample> samples = [.. UnambiguousMeters(state).SelectMany(meter => SamplesOf(meter, time))];
        _storing.Add(StoreAsync(samples.Count == 0 ? null : device.Receive(samples), state.UseCases, connected));
    }

    /// <summary>Puts a note on the device. A box that keeps sending nonsense causes only a few writes.</summary>
    public void Note(string note)
    {
        var text = Sep2.Pki.PeerText.Printable(note, 400);
        if (_noted.Count < MaxNotes && _noted.Add(text))
        {
            _storing.Add(device.NoteAsync(text));
        }
    }

    private static IEnumerable<Sample> SamplesOf(MeterValues meter, DateTimeOffset? time)
    {
        var point = meter.Source == MeterSource.Gcp ? MeasuringPoint.Site : MeasuringPoint.Der;
        foreach (var (dataPoint, value) in meter.Values)
        {
            // CLS.EEDI counts consumption as positive, and the fleet feed-in. All but power is a magnitude.
            var series = SeriesOf(dataPoint) with { Point = point };
            yield return new(series, series.Quantity == Quantity.W ? -value : Math.Abs(value), Quality.Good, time);
        }
    }

    private static Series SeriesOf(DataPoint point) =>
        point switch
        {
            DataPoint.Power => new(Quantity.W),
            DataPoint.PowerA => new(Quantity.W, Phase: Phase.A),
            DataPoint.PowerB => new(Quantity.W, Phase: Phase.B),
            DataPoint.PowerC => new(Quantity.W, Phase: Phase.C),
            DataPoint.EnergyConsumed => new(
                Quantity.Wh,
                Direction: Direction.Import,
                Accumulation: Accumulation.Counter
            ),
            DataPoint.EnergyProduced => new(
                Quantity.Wh,
                Direction: Direction.Export,
                Accumulation: Accumulation.Counter
            ),
            DataPoint.CurrentA => new(Quantity.A, Phase: Phase.A),
            DataPoint.CurrentB => new(Quantity.A, Phase: Phase.B),
            DataPoint.CurrentC => new(Quantity.A, Phase: Phase.C),
            DataPoint.VoltageA => new(Quantity.V, Phase: Phase.A),
            DataPoint.VoltageB => new(Quantity.V, Phase: Phase.B),
            DataPoint.VoltageC => new(Quantity.V, Phase: Phase.C),
            DataPoint.Frequency => new(Quantity.Hz),
            _ => throw new ArgumentOutOfRangeException(nameof(point)),
        };

    // A source stands for the whole. If one of two meters were taken for it, a verdict could rest on half the load.
    private IEnumerable<MeterValues> UnambiguousMeters(StateMessage state)
    {
        foreach (var meters in state.Meters.GroupBy(meter => meter.Source))
        {
            if (meters.ToList() is [var only])
            {
                yield return only;
            }
            else
            {
                var source = meters.Key.ToString().ToLowerInvariant();
                Note($"It reports several meters as the source '{source}', so none of them yields readings.");
            }
        }
    }

    private async Task StoreAsync(ReadingBatch? readings, IReadOnlyList<string>? useCases, CancellationToken connected)
    {
        if (useCases is not null)
        {
            var modes = LimitedFlow.All.Where(flow => useCases.Contains(flow.UseCase)).SelectMany(flow => flow.Modes);
            await device.ReportAsync(ReportTopic.Capability, new ReportedFacts.Abilities(new(), [.. modes]));
        }

        try
        {
            await (readings is null ? Task.CompletedTask : device.StoreAsync(readings, connected));
        }
        catch (OperationCanceledException) when (connected.IsCancellationRequested)
        {
            await device.NoteAsync("Readings were lost, because its connection ended while the store took no writes.");
        }
    }
}
