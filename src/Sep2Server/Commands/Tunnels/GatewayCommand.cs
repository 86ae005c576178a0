using System.CommandLine;
using Sep2.Field;

namespace Sep2Server.Commands;

internal static class GatewayCommand
{
    public static Command Create()
    {
        var config = CommonOptions.Path("--config", "FILE", "The gateway's certificates and proxy profiles.");
        var command = new Command("gateway", "Run a lab smart meter gateway.")
        {
            config,
            GatewayInitCommand.Create(),
            Administrator(),
        };
        command.SetAction(
            (parsed, stop) =>
                FieldCommand.RunAsync(
                    log => LabGateway.StartAsync(parsed.Required(config), TimeProvider.System, log),
                    stop
                )
        );
        return command.WithExamples(
            ("Write a lab", "sep2 gateway init --out lab"),
            ("Run its gateway", "sep2 gateway --config lab/gateway.json")
        );
    }

    private static Command Administrator()
    {
        var config = CommonOptions.Path(
            "--config",
            "FILE",
            "The administrator's certificates and gateways.",
            required: true
        );
        var command = new Command("administrator", "Run a lab gateway administrator, which wakes gateways for HKS4.")
        {
            config,
        };
        command.SetAction(
            (parsed, stop) =>
                FieldCommand.RunAsync(
                    log => LabAdministrator.StartAsync(parsed.GetRequiredValue(config), TimeProvider.System, log),
                    stop
                )
        );
        return command.WithExamples(
            ("Run the administrator of a lab", "sep2 gateway administrator --config lab/administrator.json"),
            (
                "Ask it for a tunnel",
                """curl http://127.0.0.1:8450/tunnels --json '{"gateway": "ETST0000000001", "profile": "hks4"}'"""
            )
        );
    }
}
