using System.Buffers;
using Microsoft.Extensions.Time.Testing;
using Org.BouncyCastle.Asn1.X9;
using Org.BouncyCastle.Crypto.Parameters;
using Sep2.Pki;
using Sep2.Tunnel;
using Sep2Server.Operations;

namespace Sep2.Fuzz;

internal sealed class SocksTarget : ITarget
{
    public Task<byte[][]> SeedsAsync() =>
        Inputs.Hex(
            "05 02 86 06",
            "05 01 00 01 7F000001 20FD",
            "05 01 00 03 03 767070 01BB",
            "05 00 00 04 00000000000000000000000000000001 0000",
            "05 01 00 03 05 3A3A312531 01BB",
            "01 01 0002 1603 01 02 0001 00 01 03 0003 170303 01 04 0000"
        );

    public async Task RunAsync(byte[] input)
    {
        await ReadAsync<byte[]>(input, SocksMessages.ReadGreeting);
        await ReadAsync<byte>(input, SocksMessages.ReadChoice);
        await ReadAsync<(byte, HostPort)>(input, SocksMessages.ReadAddressed);
        await Inputs.Allowing<TunnelException>(() =>
        {
            var (codec, output, rest) = (
                new FrameCodec(),
                new ArrayBufferWriter<byte>(),
                new ReadOnlySequence<byte>(input, 0, input.Length / 2)
            );
            if (codec.Decode(ref rest, isFinal: false, output))
            {
                rest = new(input.AsMemory((input.Length / 2) - (int)rest.Length));
                codec.Decode(ref rest, isFinal: true, output);
            }
        });
    }

    private static Task ReadAsync<T>(byte[] input, Parser<T> parser) =>
        Inputs.Allowing<TunnelException>(async () =>
            $"{await Duplex.Playing(input).Input.ReadAsync("message", parser, default)}".GetHashCode(
                StringComparison.Ordinal
            )
        );
}

internal sealed class WakeUpTarget : ITarget
{
    private static readonly ECDomainParameters Curve = new(ECNamedCurveTable.GetByName("brainpoolP256r1"));

    private readonly ECPublicKeyParameters _key = new(Curve.G, Curve);

    public Task<byte[][]> SeedsAsync() =>
        Inputs.Hex(
            $"5755 01 0E 545354 00 00000001 8085746700000000 0B0B0B0B0B0B0B0B0B0B0B0B 01 0A 04007F00070101040103 {new string('1', 128)}"
        );

    public Task RunAsync(byte[] input) =>
        new WakeUpVerifier(
            GatewayId.Parse("ETST0000000001"),
            _key,
            new FakeTimeProvider(DateTimeOffset.FromUnixTimeSeconds(1735689600))
        ).Judge(input) == WakeUpVerdict.Accepted
            ? throw new InvalidOperationException("A packet was accepted that the key never signed.")
            : Task.CompletedTask;
}

internal sealed class NtpTarget : ITarget
{
    public Task<byte[][]> SeedsAsync() =>
        Inputs.Hex($"24 02 {new string('0', 44)} 0000000000000007 F4D7B5C080000000 F4D7B5C080001000");

    public Task RunAsync(byte[] input) =>
        Inputs.Allowing<InvalidDataException>(() =>
        {
            _ = Sntp.Offset(input, 7, Inputs.Now, TimeSpan.FromMilliseconds(20));
        });
}
