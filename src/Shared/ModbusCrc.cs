namespace Sep2;

/// <summary>CRC-16/MODBUS.</summary>
internal static class ModbusCrc
{
    public static ushort Of(ReadOnlySpan<byte> octets)
    {
        var crc = 0xFFFF;
        foreach (var octet in octets)
        {
            crc ^= octet;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc >> 1) ^ ((crc & 1) * 0xA001);
            }
        }

        return (ushort)crc;
    }
}
