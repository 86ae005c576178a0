using Sep2.Iec61850;
using Sep2.Stations;

namespace Sep2Server.Settings;

internal sealed partial class StationSettings
{
    public string IedName { get; set; } = "SEP2";

    public string LogicalDevice { get; set; } = "VPP";

    public ScheduleDialect Dialect { get; set; }

    public ushort ScheduleCount { get; set; } = 4;

    public ushort ScheduleEntries { get; set; } = 100;

    public ControlModel ControlModel { get; set; } = ControlModel.Direct;

    public bool PositiveIsConsumption { get; set; }

    public string LoadLimitPrefix { get; set; } = PlantModel.DefaultLoadLimitPrefix;

    public bool LoadLimitIsNegative { get; set; }

    public string? TSelector { get; set; }

    public string? SSelector { get; set; }

    public string? PSelector { get; set; }

    private IEnumerable<(string Setting, string Cause)> Iec61850Faults()
    {
        var model = new PlantModel();
        foreach (var (setting, apply) in ModelSettings())
        {
            string? cause = null;
            try
            {
                model = apply(model);
            }
            catch (Exception fault) when (fault is ArgumentException or FormatException)
            {
                cause = $"{fault.Message.TrimEnd('.')}.";
            }

            if (cause is not null)
            {
                yield return (setting, cause);
            }
        }

        if (ControlModel == default)
        {
            yield return (nameof(ControlModel), "With it no schedule could be enabled. Set ReadOnly for that.");
        }

        if (ValiditySeconds is not null)
        {
            yield return (nameof(ValiditySeconds), "It is for iec104 and dnp3. An FSCH schedule has its own end.");
        }
    }

    private Iec61850StationOptions Iec61850Options(string name) =>
        new(name, Group!.Value)
        {
            Model = ModelSettings()
                .Aggregate(new PlantModel { Dialect = Dialect, ControlModel = ControlModel }, (model, setting) =>
                    setting.Apply(model)
                ),
            PositiveIsConsumption = PositiveIsConsumption,
        };

    private (string Setting, Func<PlantModel, PlantModel> Apply)[] ModelSettings() =>
        [
            (nameof(IedName), model => model with { IedName = IedName }),
            (nameof(LogicalDevice), model => model with { LogicalDevice = LogicalDevice }),
            (nameof(ScheduleCount), model => model with { Schedules = ScheduleCount }),
            (nameof(ScheduleEntries), model => model with { Entries = ScheduleEntries }),
            (nameof(LoadLimitPrefix), model => model with { LoadLimitPrefix = LoadLimitPrefix }),
            (nameof(LoadLimitIsNegative), model => model with { LoadLimitIsNegative = LoadLimitIsNegative }),
            (nameof(TSelector), model =>
                TSelector is null
                    ? model
                    : model with
                    {
                        Address = (model.Address ?? new()) with { TSelector = TSelector },
                    }
            ),
            (nameof(SSelector), model =>
                SSelector is null
                    ? model
                    : model with
                    {
                        Address = (model.Address ?? new()) with { SSelector = SSelector },
                    }
            ),
            (nameof(PSelector), model =>
                PSelector is null
                    ? model
                    : model with
                    {
                        Address = (model.Address ?? new()) with { PSelector = PSelector },
                    }
            ),
        ];
}
