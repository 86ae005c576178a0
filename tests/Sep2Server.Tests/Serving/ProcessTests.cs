using System.Collections.Concurrent;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2Server.Commands;
using Sep2Server.Serving;
using Sep2Server.Settings;

namespace Sep2Server.Tests.Serving;

public sealed class ProcessTests
{
    [Fact]
    public async Task A_kill_during_writes_loses_nothing_that_was_acknowledged()
    {
        await using var files = SocketRig.Create();
        var credential = files.Pki.Issue("device", "pv");
        var (groups, readings, next) = (new ConcurrentBag<string>(), new ConcurrentBag<double?>(), 0);
        string? mirror = null;

        foreach (var killAfter in new[] { 40, 170, 0 })
        {
            using var server = await ServerProcess.StartAsync(files.Folder.Path);
            using var admin = server.ClientOf("Admin:Listen", "http", new());
            using var tls = server.ClientOf(
                "Devices:Listen",
                "https",
                new() { SslOptions = files.TlsOptions(credential) }
            );
            var (api, device) = (
                new Api(admin, () => File.ReadAllText(files.Folder["admin.token"])),
                new Sep2Client(tls, credential.Certificate.Lfdi)
            );
            await api.SendAsync("POST", "/devices", $$"""{"id": "pv", "lfdi": "{{device.Lfdi}}"}""");
            mirror ??= await device.MirrorAsync(Documents.Register("01"));

            var audited = (await api.ItemsAsync("/audit?action=group.created&limit=1000"))
                .Select(entry => $"{entry["group"]}")
                .Order();
            var stored = (await api.ItemsAsync("/groups?limit=1000"))
                .Select(group => $"{group["id"]}")
                .Order()
                .ToList();
            Assert.Equal(stored, audited);
            Assert.Empty(groups.Except(stored));
            Assert.Empty(readings.Except(await api.ValuesAsync("pv", "limit=1000")));

            var last = next + killAfter;
            await Task.WhenAll(
                Enumerable
                    .Range(0, killAfter == 0 ? 0 : 16)
                    .Select(_ =>
                        Task.Run(async () =>
                        {
                            try
                            {
                                for (
                                    var n = Interlocked.Increment(ref next);
                                    n < last + 1000;
                                    n = Interlocked.Increment(ref next)
                                )
                                {
                                    if (n == last)
                                    {
                                        server.Process.Kill();
                                    }

                                    groups.Add($"{(await api.GroupAsync($"g{n}", 1))["id"]}");
                                    (
                                        await device.SendAsync(
                                            "POST",
                                            mirror,
                                            Documents.Reading("01", 1_900_000_000 + n, n)
                                        )
                                    ).Expect(201);
                                    readings.Add(n);
                                }
                            }
                            catch (HttpRequestException) when (next >= last)
                            {
                                // The server is gone.
                            }
                        })
                    )
            );
        }

        Assert.InRange(readings.Count, 150, 300);
    }

    [Fact]
    public async Task A_taken_port_a_locked_store_and_a_bad_setting_each_stop_the_start_with_one_line()
    {
        await using var running = await SocketRig.StartAsync();
        await using var other = SocketRig.Create();
        using var taken = new TcpListener(IPAddress.Loopback, 0);
        taken.Start();

        Assert.Matches(
            $"^sep2: Cannot listen on {taken.LocalEndpoint}: .* Listen setting .*\n$",
            await FailureAsync(other.Folder.Path, $"--Admin:Listen={taken.LocalEndpoint}")
        );
        Assert.Matches(
            "^sep2: The store .* is locked by another process.*\n$",
            await FailureAsync(running.Folder.Path)
        );
        Assert.Matches(
            "^sep2: The setting Admin:Port is unknown.*\n$",
            await FailureAsync(other.Folder.Path, "--Admin:Port=1")
        );
    }

    [Fact]
    public async Task A_first_start_creates_a_PKI_and_a_token_that_only_its_owner_can_read()
    {
        using var folder = new TempFolder();

        using var server = await ServerProcess.StartAsync(folder["data"]);

        Assert.All(["serca", "sm-root", "participant"], name =>
            Assert.Single(Certificate.Load(folder[$"data/pki/{name}.crt"]).Take(1))
        );
        Assert.True(
            OperatingSystem.IsWindows()
                || File.GetUnixFileMode(folder["data/admin.token"]) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)
        );
    }

    [Fact]
    public async Task The_API_is_served_over_TLS_under_the_names_of_its_current_certificate()
    {
        await using var rig = SocketRig.Create();
        rig.Arguments.AddRange([
            $"--Admin:Certificate={rig.Folder["pki/server.crt"]}",
            $"--Admin:Key={rig.Folder["pki/server.key"]}",
        ]);
        await rig.LaunchAsync();

        Task<string> AskAsync(string host) =>
            OutsideTool.RunAsync(
                "curl",
                "-sS",
                "--noproxy",
                "*",
                "--cacert",
                rig.Folder["pki/serca.crt"],
                "-H",
                $"Host: {host}",
                $"https://{rig.AddressOf("Admin:Listen")}/readyz"
            );
        Assert.Equal("""{"status":"ready"}""", await AskAsync("127.0.0.1"));
        Assert.Contains("421", await AskAsync("der.test"), StringComparison.Ordinal);

        rig.Pki.Issue("server", "server", ["der.test"]).Save(rig.Folder["pki"], "server", overwrite: true);
        rig.Services.GetRequiredService<LiveTrust>().Reload();

        Assert.Equal("""{"status":"ready"}""", await AskAsync("der.test"));
    }

    [Fact]
    public async Task A_part_that_crashes_ends_the_server_as_a_failure()
    {
        await using var files = SocketRig.Create();
        var (part, settings) = (
            new Crashing(),
            SettingsSources.Load(
                null,
                ["--Devices:Listen=127.0.0.1:0", "--Admin:Listen=127.0.0.1:0", "--Tunnels:default:Listen=127.0.0.1:0"]
            )
        );
        await using var server = await Server.StartAsync(files.Folder.Path, settings, files.Clock, services =>
            services.AddHostedService(_ => part).AddLogging(logging => logging.ClearProviders())
        );

        part.Work.SetException(new InvalidOperationException("It broke."));

        Assert.Contains(
            "It broke.",
            (
                await Assert.ThrowsAsync<CommandException>(() =>
                    server.WaitForShutdownAsync(default).WaitAsync(Api.Patience)
                )
            ).Message,
            StringComparison.Ordinal
        );
    }

    private static async Task<string> FailureAsync(string data, params string[] settings)
    {
        using var server = ServerProcess.Launch(data, settings);
        var (output, errors) = (
            await server.Process.StandardOutput.ReadToEndAsync().WaitAsync(Api.Patience),
            await server.Process.StandardError.ReadToEndAsync()
        );
        await server.Process.WaitForExitAsync();
        Assert.Equal((1, ""), (server.Process.ExitCode, output));
        return errors.ReplaceLineEndings("\n");
    }

    private sealed class Crashing : BackgroundService
    {
        public TaskCompletionSource Work { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        protected override Task ExecuteAsync(CancellationToken stoppingToken) => Work.Task;
    }
}
