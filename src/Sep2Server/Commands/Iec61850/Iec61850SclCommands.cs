using System.CommandLine;
using Sep2.Iec61850;

namespace Sep2Server.Commands;

internal static class Iec61850SclCommands
{
    public static SclFile Load(string path)
    {
        try
        {
            using var stream = File.OpenRead(
                path is "" ? throw new CommandException("The file name is empty. Name an ICD, CID or SCD file.") : path
            );
            return SclFile.Load(stream);
        }
        catch (SclException e)
        {
            throw new CommandException($"'{path}', {e.Message}. Correct the file, or export it again.", e);
        }
    }

    public static Command Summary()
    {
        var path = new Argument<string>("FILE")
        {
            Description = "An ICD, CID, IID or SCD file of Edition 1, 2 or 2.1.",
        };
        var json = CommonOptions.Json();
        var command = new Command("scl", "Summarise an SCL file.") { path, json };
        command.SetAction(parsed =>
        {
            var file = Load(parsed.GetRequiredValue(path));
            var ieds = file.Ieds.SelectMany(ied =>
                Iec61850Text.Lines(ied).Select(line => $"  {line}").Prepend(Iec61850Text.Safe($"IED {ied.Name}"))
            );
            parsed.Print(
                json,
                new
                {
                    file.Edition,
                    ieds = file.Ieds.Select(Iec61850Text.Summary),
                    file.Warnings,
                },
                [
                    $"Edition {file.Edition}",
                    .. ieds,
                    .. file.Warnings.Select(warning => Iec61850Text.Safe($"Warning, {warning}")),
                ]
            );
        });
        return command.WithExamples(
            ("See the IEDs of a file, and what is wrong with it", "sep2 iec61850 scl plant.cid")
        );
    }

    public static Command Icd()
    {
        var dialect = OptionRules.Choice<ScheduleDialect>(
            "--dialect",
            "The schedules' dialect: that of 90-10, which is the default, or the VPP profile's."
        );
        var command = new Command("icd", "Print the ICD file of a station with the default model.") { dialect };
        command.SetAction(parsed =>
        {
            using var icd = new MemoryStream();
            new PlantModel { Dialect = parsed.GetValue(dialect) }.WriteIcd(icd);
            parsed.InvocationConfiguration.Output.WriteLine(System.Text.Encoding.UTF8.GetString(icd.ToArray()));
        });
        return command.WithExamples(
            ("Hand the model to a back-end's engineering tool", "sep2 iec61850 icd > sep2.icd")
        );
    }
}
