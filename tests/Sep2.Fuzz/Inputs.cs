using System.Buffers;
using System.IO.Pipelines;
using System.Text;

namespace Sep2.Fuzz;

internal sealed record Duplex(PipeReader Input, PipeWriter Output) : IDuplexPipe
{
    /// <summary>A peer that sends the input, listens to nothing and hangs up.</summary>
    public static Duplex Playing(byte[] input) =>
        new(PipeReader.Create(new ReadOnlySequence<byte>(input)), PipeWriter.Create(Stream.Null));
}

internal static class Inputs
{
    public static readonly DateTimeOffset Now = new(2030, 3, 4, 12, 0, 0, TimeSpan.Zero);

    public static Task<byte[][]> Hex(params string[] seeds) =>
        Task.FromResult(
            Array.ConvertAll(seeds, seed => Convert.FromHexString(seed.Replace(" ", "", StringComparison.Ordinal)))
        );

    public static Task<byte[][]> Text(params string[] seeds) =>
        Task.FromResult(Array.ConvertAll(seeds, Encoding.UTF8.GetBytes));

    /// <summary>Several messages as one input, each after its length.</summary>
    public static byte[] Join(IEnumerable<byte[]> messages) =>
        [.. messages.SelectMany(message => (byte[])[(byte)(message.Length >> 8), (byte)message.Length, .. message])];

    public static IEnumerable<byte[]> Split(byte[] input)
    {
        for (var at = 0; at + 2 < input.Length; )
        {
            var end = Math.Min(input.Length, at + 2 + ((input[at] << 8) | input[at + 1]));
            yield return input[(at + 2)..end];
            at = end;
        }
    }

    /// <summary>Cuts a stream into frames, as a trace does.</summary>
    public static IEnumerable<byte[]> Frames(byte[] input, Func<ReadOnlySpan<byte>, int> lengthOf)
    {
        for (
            int at = 0, length;
            at + 6 <= input.Length && (length = Math.Max(6, lengthOf(input.AsSpan(at)))) <= input.Length - at;
            at += length
        )
        {
            yield return input[at..(at + length)];
        }
    }

    public static async Task Allowing<TRefusal>(Func<Task> parse)
        where TRefusal : Exception
    {
        try
        {
            await parse();
        }
        catch (TRefusal)
        {
            // A refusal is a right answer to bad input.
        }
    }

    public static Task Allowing<TRefusal>(Action parse)
        where TRefusal : Exception =>
        Allowing<TRefusal>(() =>
        {
            parse();
            return Task.CompletedTask;
        });
}
