using System.IO.Pipelines;

namespace Sep2.Iec61850;

/// <summary>A plant as an IED. Its owner puts measurements and ratings in, and gets schedules and settings out. All members are thread-safe.</summary>
public sealed class PlantServer : IDisposable
{
    private readonly PlantServerOptions _options;
    private readonly PlantLogic _logic;
    private readonly IedServer _server;
    private readonly ObjectName _device;
    private readonly Dictionary<(Measurand, MeasuredPhase), (ObjectName Name, string Magnitude)> _points;

    /// <summary>Every measurement starts with invalid quality, and every setting at 0.</summary>
    public PlantServer(PlantServerOptions options, TimeProvider clock)
    {
        (_options, _device) = (options, options.Model.Device);
        _logic = new(options, clock);
        _server = _logic.Server;
        _points = MmxuPoint
            .All.Select(point => (Point: point, Name: _device / "MMXU1$MX" / point.Path))
            .Where(place => _server.Model.Has(place.Name))
            .ToDictionary(
                place => (place.Point.Measurand, place.Point.Phase),
                place => (place.Name, $"{place.Point.Magnitude}$f")
            );
        _server.Update(store =>
        {
            var now = clock.GetUtcNow();
            foreach (var (name, magnitude) in _points.Values)
            {
                store.SetStatus(name, magnitude, null, now);
            }

            store.Set(_device / "LLN0$EX$NamPlt$ldNs", MmsValue.Of("IEC 61850-7-4:2007B"));
            store.Set(_device / "DRCT1$EX$NamPlt$lnNs", MmsValue.Of("IEC 61850-7-420:2009"));
            store.Set(_device / "LPHD1$EX$PhyNam$cdcNs", MmsValue.Of("IEC 61850-7-3:2007B"));
            foreach (var node in _server.Model.TypeOf(_device)!.Members)
            {
                foreach (
                    var status in node
                        .Type.Members.Where(constraint => constraint.Name == "ST")
                        .SelectMany(constraint => constraint.Type.Members)
                )
                {
                    store.Set(_device / node.Name / "ST" / status.Name / "t", MmsValue.Of(now));
                }
            }
        });
    }

    /// <summary>The schedules that are enabled now, for <see cref="ScheduleController.Output"/>.</summary>
    public IReadOnlyList<EnabledSchedule> Schedules => _logic.Enabled();

    /// <summary>Serves one connection until the client leaves or <paramref name="cancel"/> fires. It does not own the transport.</summary>
    /// <param name="peer">Who this is, for callbacks and reservations. Leave out the port, so that a client that comes back is known.</param>
    /// <param name="readOnly">Lets the client read and get reports, and refuses its settings and controls.</param>
    /// <exception cref="AssociationException">The client broke the protocol, the connection failed, or 64 clients are connected.</exception>
    public Task ServeAsync(
        IDuplexPipe transport,
        string peer,
        bool readOnly = false,
        CancellationToken cancel = default
    )
    {
        var log = new TransferLog(
            _options.Audit is { } audit ? transfer => audit(peer, transfer) : null,
            _server.Clock
        );
        return _server.ServeAsync(transport, new(peer, readOnly, log), _options.Model.Address, cancel);
    }

    /// <summary>Updates MMXU1 as one event. Values stay until the next, so pass one that has gone stale with its new quality.</summary>
    /// <remarks>MMXU has no total of V or A and no phase of Hz; such measurements are left out. No time means now.</remarks>
    public void Measure(params IEnumerable<Measurement> measurements)
    {
        var known = measurements
            .Where(measurement => _points.ContainsKey((measurement.Measurand, measurement.Phase)))
            .ToList();
        var now = _server.Clock.GetUtcNow();
        _server.Update(store =>
            known.ForEach(measurement =>
            {
                var (name, magnitude) = _points[(measurement.Measurand, measurement.Phase)];
                var isNumber = float.IsFinite((float)measurement.Value);
                store.Set(name / magnitude, MmsValue.Float32(isNumber ? measurement.Value : 0));
                store.Set(name / "q", Qualities.Encode(isNumber ? measurement.Quality : MeasuredQuality.Invalid));
                store.Set(name / "t", MmsValue.Of(measurement.Time ?? now));
            })
        );
    }

    /// <summary>Sets a rating or setting of DRCT1.</summary>
    public void Set(DrctSetting setting, double value)
    {
        var dataObject = _device / "DRCT1$SP" / setting.ToString();
        var slot = (_server.Model.Find(dataObject / "setVal") ?? _server.Model.Find(dataObject / "setMag$f"))!.Value;
        var encoded = slot.Type.FromNumber(value);
        if (!double.IsFinite(value) || slot.Type.Check(encoded) is not null)
        {
            throw new ArgumentOutOfRangeException(nameof(value), value, $"{setting} is a {slot.Type}.");
        }

        _server.Update(store => store.Set(slot, encoded));
    }

    /// <summary>Sets LPHD1's PhyNam. Its strings hold 255 ASCII characters; others become question marks.</summary>
    public void Set(NamePlate plate) =>
        _server.Update(store =>
        {
            foreach (
                var (attribute, text) in NamePlate.Attributes.Zip([
                    plate.Vendor,
                    plate.Model,
                    plate.SerialNumber,
                    plate.SoftwareRevision,
                    plate.HardwareRevision,
                ])
            )
            {
                store.Set(
                    _device / "LPHD1$DC$PhyNam" / attribute,
                    MmsValue.Of(string.Concat((text ?? "").Take(255).Select(c => c is >= ' ' and <= '~' ? c : '?')))
                );
            }
        });

    /// <summary>Makes these the enabled schedules, without a callback. Those that are over stay disabled.</summary>
    /// <returns>Those that this model has no place for, as after a change of dialect.</returns>
    public IReadOnlyList<EnabledSchedule> Restore(IEnumerable<EnabledSchedule> schedules) =>
        _logic.Restore([.. schedules]);

    public void Dispose() => _logic.Dispose();
}
