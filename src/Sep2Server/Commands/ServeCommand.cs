using System.CommandLine;
using Sep2Server.Serving;
using Sep2Server.Settings;

namespace Sep2Server.Commands;

internal static class ServeCommand
{
    private const int SpareThreads = 4;

    public static Command Create()
    {
        var data = CommonOptions.Data();
        var config = CommonOptions.Path("--config", "FILE", "A JSON file of settings.");
        var command = new Command("serve", "Run the server. Any setting can be given as --Section:Key=value.")
        {
            data,
            config,
        };
        command.TreatUnmatchedTokensAsErrors = false;
        command.SetAction(
            async (parsed, stop) =>
            {
                KeepSpareThreads();
                var settings = SettingsSources.Load(parsed.GetValue(config), parsed.UnmatchedTokens);
                await using var server = await Server.StartAsync(
                    parsed.GetRequiredValue(data),
                    settings,
                    TimeProvider.System
                );
                await server.WaitForShutdownAsync(stop);
            }
        );
        return command.WithExamples(
            ("Run on loopback. A first start creates the store, a test PKI and the token", "sep2 serve"),
            (
                "Take devices from the network, and let them register themselves",
                "sep2 serve --data /var/lib/sep2 --Devices:Listen=0.0.0.0:8443 --Devices:Registration=in-band"
            )
        );
    }

    // An import or a large publication computes for seconds. With one thread for each core, two of them would hold up every order.
    private static void KeepSpareThreads()
    {
        ThreadPool.GetMinThreads(out var workers, out var completionPorts);
        ThreadPool.SetMinThreads(workers + SpareThreads, completionPorts);
    }
}
