using System.CommandLine;
using Sep2.SunSpec;

namespace Sep2Server.Commands;

/// <summary>The options that say which meter is the site's, and how it counts.</summary>
internal sealed class MeterOptions
{
    private readonly Option<int> _unit = OptionRules.Number(
        "--meter-unit",
        "The Modbus unit of the site's meter, if not the device's own.",
        0,
        255
    );
    private readonly Option<int> _index = OptionRules.Number(
        "--meter-index",
        "Which of that unit's meters is the site's, counted from 0.",
        0,
        255
    );
    private readonly Option<bool> _positiveIsExport = new("--meter-positive-is-export")
    {
        Description =
            "The meter counts power towards the grid as positive. With false it does not, whatever is known of its maker.",
    };

    public void AddTo(Command command)
    {
        command.Add(_unit);
        command.Add(_index);
        command.Add(_positiveIsExport);
    }

    public SunSpecOptions Read(ParseResult parsed)
    {
        T? Given<T>(Option<T> option)
            where T : struct => parsed.GetResult(option) is { Implicit: false } ? parsed.GetValue(option) : null;
        return new()
        {
            MeterUnit = (byte?)Given(_unit),
            MeterIndex = Given(_index),
            MeterPositiveIsExport = Given(_positiveIsExport),
        };
    }
}
