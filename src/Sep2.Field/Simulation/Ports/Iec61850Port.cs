using System.IO.Pipelines;
using System.Text.Json.Nodes;
using Sep2.Iec61850;

namespace Sep2.Field;

/// <summary>A plant as an IED that follows its schedules and its setting WMax.</summary>
internal sealed class Iec61850Port : IPlantPort, IDisposable
{
    private readonly Plant _plant;
    private readonly PlantModel _model;
    private readonly TimeProvider _clock;
    private readonly PlantServer _server;
    private double _settingW;

    public Iec61850Port(Plant plant, PlantModel model, TimeProvider clock)
    {
        _model = model;
        (_plant, _clock, _settingW) = (plant, clock, plant.Ratings.MaxW!.Value);
        _server = new(new() { Model = model, OnSetting = Set }, clock);
        _server.Set(new NamePlate(plant.Nameplate.Manufacturer, plant.Nameplate.Model));
        _server.Set(DrctSetting.DERNum, 1);
        _server.Set(DrctSetting.DERTyp, plant.Kind == PlantKind.Pv ? 4 : 99);
        _server.Set(DrctSetting.MaxWLim, _settingW);
        _server.Set(DrctSetting.WMax, _settingW);
        _server.Set(DrctSetting.MaxVArLim, plant.Ratings.MaxVar ?? 0);
        Tick();
    }

    public JsonObject Link
    {
        get
        {
            var link = new JsonObject { ["protocol"] = "iec61850" };
            if (_model.LoadLimitPrefix != PlantModel.DefaultLoadLimitPrefix || _model.LoadLimitIsNegative)
            {
                link["loadLimits"] = new JsonObject
                {
                    ["prefix"] = _model.LoadLimitPrefix,
                    ["negative"] = _model.LoadLimitIsNegative,
                };
            }

            return link;
        }
    }

    public async Task ServeAsync(IDuplexPipe connection, CancellationToken stop)
    {
        try
        {
            await _server.ServeAsync(connection, "client", cancel: stop);
        }
        catch (AssociationException e)
        {
            throw new IOException(e.Message, e);
        }
    }

    public void Tick()
    {
        var (now, schedules) = (_clock.GetUtcNow(), _server.Schedules);
        double? Scheduled(ScheduleKind kind) =>
            ScheduleController.Output(schedules, kind, now, now.AddMilliseconds(1)).FirstOrDefault()?.Value;
        var ratedW = _plant.Ratings.MaxW!.Value;
        var generationLimitW = Math.Min(_settingW, Scheduled(ScheduleKind.Limit) ?? _settingW);
        var loadLimitW = Math.Abs(Scheduled(ScheduleKind.LoadLimit) ?? ratedW);

        // A heat pump's one limit caps what it draws. A battery draws only by its set-point.
        var limitW = _plant.Kind == PlantKind.HeatPump ? loadLimitW : generationLimitW;
        _plant.Command(
            now,
            new()
            {
                TargetW = Scheduled(ScheduleKind.SetPoint) is { } targetW ? Math.Max(targetW, -loadLimitW) : null,
                MaxLimWPct = Math.Clamp(100 * limitW / ratedW, 0, 100),
                Connect = Scheduled(ScheduleKind.OnOff) != 0,
            }
        );
        var measured = _plant.Read(now).Der!;
        (Measurand What, MeasuredPhase Phase, double? Value)[] values =
        [
            (Measurand.W, MeasuredPhase.Total, measured.W),
            (Measurand.Var, MeasuredPhase.Total, measured.Var),
            (Measurand.Hz, MeasuredPhase.Total, measured.Hz),
            (Measurand.V, MeasuredPhase.A, measured.V),
            (Measurand.V, MeasuredPhase.B, measured.V),
            (Measurand.V, MeasuredPhase.C, measured.V),
        ];
        _server.Measure(
            values.Select(value => new Measurement(
                value.What,
                value.Phase,
                value.Value!.Value,
                MeasuredQuality.Good,
                now
            ))
        );
    }

    public void Dispose() => _server.Dispose();

    private Task Set(SettingChange change)
    {
        _settingW = change.Setting == DrctSetting.WMax ? change.Value : _settingW;
        return Task.CompletedTask;
    }
}
