using System.IO.Pipelines;
using System.Text;
using Microsoft.Extensions.Time.Testing;
using Sep2.Iec61850;
using Sep2.Pki;
using Sep2.SunSpec;

namespace Sep2Server.Tests.Limits;

/// <summary>The limits that need no server.</summary>
public sealed class StackLimitTests
{
    [Fact]
    public void An_SCL_file_has_100_levels_below_its_root()
    {
        static SclFile Load(int levels) =>
            SclFile.Load(
                new MemoryStream(
                    Encoding.UTF8.GetBytes(
                        $"<SCL>{string.Concat(Enumerable.Repeat("<x>", levels))}{string.Concat(Enumerable.Repeat("</x>", levels))}</SCL>"
                    )
                )
            );

        Assert.Empty(Load(100).Ieds);
        Assert.Contains("100 deep", Assert.Throws<SclException>(() => Load(101)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_register_map_and_a_certificate_file_have_a_mebibyte()
    {
        using var folder = new TempFolder();
        string Padded(string text, int size)
        {
            File.WriteAllText(folder["file"], text.PadRight(size));
            return folder["file"];
        }

        var map = File.ReadAllText(Repository.PathOf("docs/reference/sunspec.md")).Split("```json")[1].Split("```")[0];
        Assert.NotNull(RegisterMap.Load(Padded(map, 1 << 20)));
        Assert.Contains(
            "1 MiB",
            Assert.Throws<InvalidDataException>(() => RegisterMap.Load(Padded(map, (1 << 20) + 1))).Message,
            StringComparison.Ordinal
        );

        var pki = new PkiFolder(folder.Path, TimeProvider.System);
        pki.Initialize();
        var pem = File.ReadAllText(folder["pki/serca.crt"]);
        Assert.Single(Certificate.Load(Padded(pem, 1 << 20)));
        Assert.Contains(
            "1 MiB",
            Assert.Throws<PkiException>(() => Certificate.Load(Padded(pem, (1 << 20) + 1))).Message,
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task A_61850_plant_has_64_clients()
    {
        using var plant = new PlantServer(new(), new FakeTimeProvider());
        using var stop = new CancellationTokenSource();
        Task ConnectAsync() =>
            plant.ServeAsync(new Silent(new Pipe().Reader, new Pipe().Writer), "scada", cancel: stop.Token);

        var served = Enumerable.Range(0, 64).Select(_ => ConnectAsync()).ToList();
        Assert.Contains(
            "64 clients",
            (await Assert.ThrowsAsync<AssociationException>(ConnectAsync)).Message,
            StringComparison.Ordinal
        );
        await stop.CancelAsync();
        await Task.WhenAll(served);
    }

    private sealed record Silent(PipeReader Input, PipeWriter Output) : IDuplexPipe;
}
