using System.CommandLine;
using Sep2.Field;
using Sep2.Pki;

namespace Sep2Server.Commands;

internal static class GatewayInitCommand
{
    public static Command Create()
    {
        var output = CommonOptions.Path("--out", "OUT", "The folder for the lab.", required: true);
        var (data, json) = (CommonOptions.Data(), CommonOptions.Json());
        var id = new Option<string>("--id")
        {
            HelpName = "ID",
            Description = "The gateway's id.",
            DefaultValueFactory = _ => "ETST0000000001",
        };
        var shift = new Option<int>("--port-offset")
        {
            HelpName = "N",
            Description = "Add this to every port, to run beside another lab.",
        };
        var force = CommonOptions.Force("Replace the lab's files.");
        var command = new Command(
            "init",
            "Write a working lab for HKS3, HKS4 and HKS5: certificates, profiles and settings."
        )
        {
            output,
            data,
            id,
            shift,
            force,
            json,
        };
        command.SetAction(parsed =>
        {
            var (folder, directory) = (parsed.GetRequiredValue(output), parsed.GetRequiredValue(data));
            try
            {
                var lab = new LabLayout(folder, GatewayId.Parse(parsed.GetRequiredValue(id)), parsed.GetValue(shift));
                lab.Write(new PkiFolder(directory, TimeProvider.System), parsed.GetValue(force));
                var commands = lab.Commands(directory);
                parsed.Print(
                    json,
                    new { folder, commands },
                    [$"Wrote a lab to {folder}. Run each of these in a terminal of its own:", "", .. commands]
                );
            }
            catch (Exception e) when (e is FormatException or LabException)
            {
                throw new CommandException(e.Message, e);
            }
        });
        return command.WithExamples(("Write a lab for the server in ./data", "sep2 gateway init --out lab"));
    }
}
