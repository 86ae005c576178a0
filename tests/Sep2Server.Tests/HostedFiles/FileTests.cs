using Microsoft.Extensions.DependencyInjection;
using Sep2.Csip;
using Sep2.Field;
using Sep2.Fleet;
using Sep2Server.Commands;
using Sep2Server.Tests.Csip;
using Sep2Server.Tests.Field;

namespace Sep2Server.Tests.HostedFiles;

public sealed class FileTests
{
    private const string ForPv = """ "devices": ["pv"] """;

    [Theory]
    [InlineData("csip", "urn:ieee:std:2030.5:ns")]
    [InlineData("csip-2023", "urn:ieee:std:2030.5:ns")]
    [InlineData("csip-aus-1.3", "urn:ieee:std:2030.5:ns")]
    [InlineData("sep-2.0.4", "http://ieee.org/2030.5")]
    [InlineData("sep-2013", "http://zigbee.org/sep")]
    public async Task Only_the_chosen_devices_are_offered_a_file_once_it_has_content_and_report_on_it(
        string profile,
        string ns
    )
    {
        await using var rig = await MemoryRig.StartAsync();
        await rig.Api.GroupAsync("g", 5);
        var pv = await rig.RegisterAsync("pv", $""" "profile": "{profile}" """);
        pv.Namespace = ns;
        var member = await rig.RegisterAsync("member", """ "groups": ["g"] """);
        var other = await rig.RegisterAsync("other");
        await rig.DescribeAsync($"""{ForPv}, "group": "g" """);
        Assert.DoesNotContain("<File", string.Concat((await Furnished.WalkAsync(pv)).Values), StringComparison.Ordinal);

        (await rig.UploadAsync(FileRig.Content)).Expect(200);
        await rig.Api.PatchAsync("/files/fw", $$"""{"activateTime": "{{rig.In(600)}}"}""");
        await Furnished.WalkAsync(pv);
        var file = Assert.Single(await pv.FilesAsync());
        Assert.Equal(
            $"activateTime={rig.Now + 600} fileURI={file.Href()}/content mfID=32473 mfModel=ESS-50 mfVer=2.1 size=700001 type=0000",
            file.Flat()
        );
        Assert.Single(await member.FilesAsync());
        Assert.Empty(await other.FilesAsync());

        (await pv.PutStatusAsync(file, 1, 40, rig.Now)).Expect(204);
        (await pv.PutStatusAsync(file, 9, 40, rig.Now)).ExpectError(400, 1, "reserved");
        (await pv.PutStatusAsync(file, 1, 101, rig.Now)).ExpectError(400, 1, "loadPercent");
        Assert.Equal(40, (await pv.FollowAsync(await pv.EndDeviceAsync(), "FileStatus")).Number("loadPercent"));
        Assert.Equal(["member pending", "pv loading 40"], await rig.StatesAsync());
        Assert.Equal(["pv loading 40"], await rig.StatesAsync("?state=loading"));
        Assert.Equal(
            "loading",
            (string?)Assert.Single(await rig.Api.ItemsAsync("/feed?types=fileStatus&cursor=oldest"))["data"]!["state"]
        );
    }

    [Fact]
    public async Task A_range_gives_exactly_its_bytes_and_a_wrong_one_its_cause()
    {
        await using var rig = await MemoryRig.StartAsync();
        var pv = await rig.RegisterAsync("pv");
        await rig.OfferAsync(ForPv);
        await rig.Api.PutAsync("/devices/pv/trace", """{"seconds": 60}""");
        var uri = (await pv.FilesAsync())[0].Text("fileURI")!;

        (string Header, Range Bytes)[] ranges =
        [
            ("bytes=0-0", ..1),
            ("bytes=65535-65536", 65_535..65_537),
            ("bytes=100-300000", 100..300_001),
            ("bytes=699990-", 699_990..),
            ("bytes=699990-9999999", 699_990..),
            ("bytes=-5", ^5..),
            ("bytes=-9999999", ..),
        ];
        foreach (var (header, bytes) in ranges)
        {
            using var answer = await pv.DownloadAsync(uri, header);
            var (offset, length) = bytes.GetOffsetAndLength(FileRig.Content.Length);
            Assert.Equal(
                (206, $"bytes {offset}-{offset + length - 1}/700001"),
                ((int)answer.StatusCode, $"{answer.Content.Headers.ContentRange}")
            );
            Assert.Equal(FileRig.Content[bytes], await answer.Content.ReadAsByteArrayAsync());
        }

        (string Header, int Status, string Cause)[] wrong =
        [
            ("bytes=700001-", 416, "has 700001 bytes"),
            ("bytes=-0", 416, "has 700001 bytes"),
            ("bytes=0-1,5-6", 416, "several ranges"),
            ("bytes=9-3", 400, "bytes=FIRST-LAST"),
            ("lines=1-2", 400, "bytes=FIRST-LAST"),
            ("nonsense", 400, "bytes=FIRST-LAST"),
        ];
        foreach (var (header, status, cause) in wrong)
        {
            (
                await pv.SendAsync("GET", uri, adjust: request =>
                    request.Headers.TryAddWithoutValidation("Range", header)
                )
            ).ExpectError(status, status == 400 ? 0 : 1, cause);
        }

        Assert.Equal(700_001, (await pv.SendAsync("HEAD", uri)).Expect(200).Message.Content.Headers.ContentLength);
        (await (await rig.RegisterAsync("other")).SendAsync("GET", uri)).Expect(403);
    }

    [Fact]
    public async Task Downloads_that_nobody_reads_hold_up_no_poll_and_one_too_many_gets_503()
    {
        await using var rig = await MemoryRig.StartAsync();
        var pv = await rig.RegisterAsync("pv");
        await rig.OfferAsync(ForPv);
        var uri = (await pv.FilesAsync())[0].Text("fileURI")!;

        var stalled = await Task.WhenAll(
            Enumerable.Range(0, FileDownloads.MaxAtOnceForClient).Select(_ => pv.DownloadAsync(uri))
        );
        await rig.Api.ControlAsync(""" "device": "pv" """, 60, """ "connect": false""");

        Assert.Single(await pv.ControlsAsync());
        Assert.NotNull((await pv.SendAsync("GET", uri)).Expect(503).Message.Headers.RetryAfter);
        foreach (var download in stalled)
        {
            Assert.Equal(FileRig.Content, await download.Content.ReadAsByteArrayAsync());
            download.Dispose();
        }
    }

    [Fact]
    public async Task The_content_outlasts_a_restart_and_a_restore_and_comes_from_every_node()
    {
        using var safe = new TempFolder();
        await using var rig = await MemoryRig.StartAsync();
        var pv = await rig.RegisterAsync("pv");
        await rig.OfferAsync(ForPv);
        await rig.RestartAsync();
        Assert.Equal(FileRig.Content, await WholeAsync(pv));

        using var schema = new ScratchSchema();
        var postgres = $"--Storage:Postgres={schema.ConnectionString}";
        await RunAsync("backup", safe["b"], "--data", rig.Folder.Path);
        await RunAsync("restore", postgres, safe["b"], "--data", safe["restored"]);
        await using var one = await MemoryRig.StartAsync(postgres);
        await using var other = await MemoryRig.StartAsync(postgres);
        Assert.Equal(FileRig.Content, await WholeAsync(one.ClientWith(pv.Lfdi)));

        (await one.Api.SendAsync("DELETE", "/files/fw")).Expect(204);
        Assert.Equal(0, await ChunksAsync(other));
        await one.OfferAsync(ForPv, content: FileRig.Content[..100_000]);
        using var fromApi = await other.Api.Http.SendAsync(other.Api.Request("GET", "/files/fw/content"));
        Assert.Equal(FileRig.Content[..100_000], await fromApi.Content.ReadAsByteArrayAsync());
        Assert.Equal(FileRig.Content[..100_000], await WholeAsync(other.ClientWith(pv.Lfdi)));
    }

    [Fact]
    public async Task A_refused_upload_leaves_nothing_and_content_never_changes()
    {
        await using var rig = await MemoryRig.StartAsync();
        var pv = await rig.RegisterAsync("pv");
        await rig.DescribeAsync(ForPv);

        (await rig.UploadAsync(FileRig.Content, "?sha256=00")).ExpectProblem(400, "sha256");
        (await rig.UploadAsync([])).ExpectProblem(400, null);
        Assert.Equal(0, await ChunksAsync(rig));
        (await rig.UploadAsync([1, 2])).Expect(200);
        (await rig.UploadAsync([1, 2])).Expect(200);
        (await rig.UploadAsync([1, 3])).ExpectProblem(409, null);
        (await rig.Api.SendAsync("PATCH", "/files/fw", """{"devices": ["nobody"]}""")).ExpectProblem(400, "devices[0]");
        (
            await rig.Api.SendAsync(
                "POST",
                "/files",
                """{"type": "firmware", "mfId": 1, "mfModel": "m", "mfVer": "12345678901234567"}"""
            )
        ).ExpectProblem(400, "mfVer");

        Assert.Equal(1, await ChunksAsync(rig));
        Assert.Equal([1, 2], await WholeAsync(pv));
    }

    [Fact]
    public async Task Retention_clears_what_a_crash_and_a_deleted_file_have_left_and_nothing_else()
    {
        await using var rig = await MemoryRig.StartAsync();
        await FileRig.FurnishSampleAsync(rig);
        var broken = Key.New();
        await rig
            .Services.GetRequiredService<FleetWriter>()
            .CommitAsync(AuditTrail.Server, change =>
            {
                change.Archive(new FileUpload(broken, change.Time));
                change.Archive(new FileChunk(broken, 0, [7]));
            });
        var retention = rig.Services.GetServices<IRetentionRule>().OfType<FileRetention>().Single();

        Assert.Equal(0, await retention.ForgetAsync(default, default));
        rig.Pass(2 * 86_400);
        Assert.Equal(1, await retention.ForgetAsync(default, default));
        Assert.Equal(1, await ChunksAsync(rig));
        Assert.Equal(["loader waiting 100"], await rig.StatesAsync());

        (await rig.Api.SendAsync("DELETE", "/devices/loader")).Expect(204);
        Assert.Empty((await rig.Api.GetAsync("/files/fw"))["devices"]!.AsArray());
        (await rig.Api.SendAsync("DELETE", "/files/fw")).Expect(204);
        Assert.Equal(1, await retention.ForgetAsync(default, default));
    }

    [Fact]
    public async Task Our_client_goes_on_after_a_restart_and_activates_the_file_at_its_time()
    {
        await using var site = await Site.CreateAsync();
        var rig = site.Rig;
        var folder = new FileFolder(rig.Folder["files"], "ESS-50");
        await File.WriteAllBytesAsync(rig.Folder["image.bin"], FileRig.Content);
        string[] server = ["--server", $"http://{rig.AddressOf("Admin:Listen")}", "--data", rig.Folder.Path];
        await RunAsync([
            "file",
            "add",
            "fw",
            rig.Folder["image.bin"],
            "type=firmware",
            "mfId=32473",
            "mfModel=ESS-50",
            "mfVer=2.10",
            "devices=ess",
            .. server,
        ]);

        await site.StartAsync(site.OptionsFor(site.Address) with { Files = folder });
        Assert.Equal(["ess loading 74"], await rig.StatesAsync());
        await site.StartAsync(site.OptionsFor(site.Address) with { Files = folder });
        Assert.Equal(["ess waiting 100"], await rig.StatesAsync());

        await RunAsync(["file", "set", "fw", $"activateTime={rig.In(20)}", .. server]);
        await site.PassAsync(15, step: 5);
        Assert.False(File.Exists(rig.Folder["files/0000-2.10"]));
        await site.PassAsync(5, step: 5);
        Assert.Equal(FileRig.Content, await File.ReadAllBytesAsync(rig.Folder["files/0000-2.10"]));
        Assert.Matches("ess +active +100", await RunAsync(["file", "deliveries", "fw", .. server]));
    }

    [Fact]
    public async Task A_simulated_device_loads_only_the_files_for_its_model()
    {
        await using var rig = await SocketRig.StartAsync();
        await using var simulation = await Simulations.StartAsync(
            rig,
            new([new(SimulatedProtocol.Sep2, 2)], new(40, 0))
        );
        await rig.OfferAsync($""" "group": "sim", "activateTime": "{rig.In(0)}" """, "Simulated battery");

        for (var step = 0; step < 4; step++)
        {
            rig.Pass(5);
            await simulation.StepAsync();
        }

        Assert.Equal(["sim-sep2-1 active 100", "sim-sep2-2 pending"], await rig.StatesAsync());
    }

    private static Task<int> ChunksAsync(Rig rig) =>
        rig.Services.GetRequiredService<IFleetStore>().CountArchiveAsync(new("file-chunk/"));

    private static async Task<byte[]> WholeAsync(Sep2Client client)
    {
        using var answer = await client.DownloadAsync(Assert.Single(await client.FilesAsync()).Text("fileURI")!);
        Assert.Equal(200, (int)answer.StatusCode);
        return await answer.Content.ReadAsByteArrayAsync();
    }

    private static async Task<string> RunAsync(params string[] line)
    {
        var output = new StringWriter();
        Assert.True(await Cli.RunAsync(Sep2Command.Create(), line, output, output) == 0, $"{output}");
        return $"{output}";
    }
}
