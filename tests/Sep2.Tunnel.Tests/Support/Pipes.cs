using System.Buffers;
using System.IO.Pipelines;
using System.Text;

namespace Sep2.Tunnel.Tests;

internal sealed record Duplex(PipeReader Input, PipeWriter Output) : IDuplexPipe;

internal static class Pipes
{
    /// <summary>Two ends of a connection in memory.</summary>
    public static (IDuplexPipe, IDuplexPipe) Pair()
    {
        var options = new PipeOptions(useSynchronizationContext: false);
        var (there, back) = (new Pipe(options), new Pipe(options));
        return (new Duplex(back.Reader, there.Writer), new Duplex(there.Reader, back.Writer));
    }

    public static async Task Send(this IDuplexPipe pipe, string text) =>
        await pipe.Output.WriteAsync(Encoding.ASCII.GetBytes(text));

    public static async Task SendHex(this IDuplexPipe pipe, string hex) => await pipe.Output.WriteAsync(Hex(hex));

    public static byte[] Hex(string hex) => Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal));

    public static async Task<byte[]> Receive(this IDuplexPipe pipe, int count)
    {
        var read = await pipe.Input.ReadAtLeastAsync(count);
        var taken = read.Buffer.Slice(0, Math.Min(count, read.Buffer.Length));
        var bytes = taken.ToArray();
        pipe.Input.AdvanceTo(taken.End);
        return bytes;
    }

    public static async Task Expect(this IDuplexPipe pipe, string text) =>
        Assert.Equal(text, Encoding.ASCII.GetString(await pipe.Receive(text.Length)));

    public static async Task ExpectHex(this IDuplexPipe pipe, string hex) =>
        Assert.Equal(Hex(hex), await pipe.Receive(Hex(hex).Length));

    public static async Task<byte[]> ReceiveAll(this IDuplexPipe pipe)
    {
        using var all = new MemoryStream();
        await pipe.Input.CopyToAsync(all);
        return all.ToArray();
    }

    public static async Task ExpectEnd(this IDuplexPipe pipe) => Assert.Empty(await pipe.ReceiveAll());

    public static async Task ExpectEcho(this IDuplexPipe pipe)
    {
        await pipe.Send("ping");
        await pipe.Expect("ping");
    }

    public static Task ExpectCut(this IDuplexPipe pipe) => Assert.ThrowsAnyAsync<IOException>(pipe.ReceiveAll);

    public static Task Echo(this IDuplexPipe pipe) => pipe.Input.CopyToAsync(pipe.Output);
}
