<?xml version="1.0" encoding="UTF-8"?>
<!--
  Types go by magic alone where they can: a lone glob would capture every namesake, such as Inno Setup
  scripts and Solidity sources. Where another type has the glob, magic decides only between globs of one weight,
  so that type's glob is repeated here. Whichever comes first gets what no magic recognises,
  and the file is installed under a name that puts it before the stock database.
-->
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/vnd.ms-asf">
    <glob pattern="*.asf"/>
  </mime-type>
  <mime-type type="audio/x-ea-asf">
    <comment>Electronic Arts sound</comment>
    <magic priority="50">
      <match type="string" offset="0" value="SCHl"/>
      <match type="string" offset="0" value="1SNh"/>
      <match type="string" offset="0" value="SEAD"/>
      <match type="string" offset="0" value="EACS"/>
      <match type="string" offset="0" value="UTM0"/>
      <match type="string" offset="0" value="xDFP"/>
      <match type="string" offset="0" value="PFDx\x03"/>
      <match type="string" offset="0" value="PFDx\x04"/>
      <match type="string" offset="0" value="PFDx\x05"/>
      <match type="string" offset="0" value="XA">
        <match type="string" offset="8" value="\x01\x00\x01\x00"/>
        <match type="string" offset="8" value="\x01\x00\x02\x00"/>
      </match>
      <match type="string" offset="0" value="KWK`PATl"/>
      <match type="string" offset="0" value="PATl">
        <match type="string" offset="56" value="TM"/>
      </match>
      <match type="string" offset="0" value="SH">
        <match type="string" offset="6" value="\x00\x00PT"/>
        <match type="string" offset="6" value="\x00\x00GSTR"/>
      </match>
      <match type="string" offset="0" value="PT\x00">
        <match type="string" offset="4:8" value="\xfd"/>
      </match>
    </magic>
    <glob pattern="*.asf" weight="50"/>
  </mime-type>
  <mime-type type="video/x-ea-film">
    <comment>Electronic Arts video</comment>
    <magic priority="55">
      <match type="string" offset="0" value="MVIh"/>
      <match type="string" offset="0" value="kVGT"/>
      <match type="string" offset="0" value="TGVk"/>
      <match type="string" offset="0" value="TGQs"/>
      <match type="string" offset="0" value="pQGT"/>
      <match type="string" offset="0" value="MUVf"/>
      <match type="string" offset="0" value="pIQT"/>
      <match type="string" offset="0" value="UV2f"/>
      <match type="string" offset="0" value="MADk"/>
      <match type="string" offset="0" value="mTCD"/>
      <match type="string" offset="0" value="MVhd"/>
      <match type="string" offset="0" value="AVP6"/>
      <match type="string" offset="0" value="MPCh"/>
      <!-- Those that begin with their sound -->
      <match type="string" offset="0" value="SCHl">
        <match type="string" offset="8:4000" value="kVGT"/>
        <match type="string" offset="8:4000" value="pQGT"/>
        <match type="string" offset="8:4000" value="MUVf"/>
        <match type="string" offset="8:4000" value="pIQT"/>
        <match type="string" offset="8:4000" value="UV2f"/>
        <match type="string" offset="8:4000" value="MADk"/>
        <match type="string" offset="8:4000" value="mTCD"/>
        <match type="string" offset="8:4000" value="MPCh"/>
      </match>
      <match type="string" offset="0" value="1SNh">
        <match type="string" offset="8:4000" value="kVGT"/>
        <match type="string" offset="8:4000" value="TGQs"/>
        <match type="string" offset="8:4000" value="pQGT"/>
        <match type="string" offset="8:4000" value="MUVf"/>
      </match>
      <match type="string" offset="0" value="SEAD">
        <match type="string" offset="8:4000" value="kVGT"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="audio/x-ea-bnk">
    <comment>Electronic Arts sound bank</comment>
    <magic priority="50">
      <match type="string" offset="0" value="ABKC"/>
      <match type="string" offset="0" value="sbnk"/>
      <match type="string" offset="0" value="knbs"/>
      <match type="string" offset="0" value="BNKl"/>
      <match type="string" offset="0" value="BNKb"/>
      <match type="string" offset="0" value="CRDF\x02\x00"/>
      <match type="string" offset="552" value="EACS"/>
    </magic>
  </mime-type>
  <mime-type type="audio/x-westwood-aud">
    <comment>Westwood sound</comment>
    <magic priority="50">
      <match type="string" offset="16" value="\xaf\xde\x00\x00"/>
      <match type="string" offset="12" value="\xaf\xde\x00\x00"/>
    </magic>
  </mime-type>
  <mime-type type="audio/x-sierra-sol">
    <comment>Sierra sound</comment>
    <magic priority="50">
      <match type="string" offset="0" value="\x8d\x07SOL\x00"/>
      <match type="string" offset="0" value="\x8d\x0bSOL\x00"/>
      <match type="string" offset="0" value="\x8d\x0cSOL\x00"/>
      <match type="string" offset="0" value="\x0d\x07SOL\x00"/>
      <match type="string" offset="0" value="\x0d\x0bSOL\x00"/>
      <match type="string" offset="0" value="\x0d\x0cSOL\x00"/>
      <match type="string" offset="0" value="\x8d\x00">
        <match type="string" offset="4" value="SOL\x00"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="audio/x-voc">
    <magic priority="50">
      <match type="string" offset="0" value="Creative Voice File"/>
      <!-- Little Big Adventure -->
      <match type="string" offset="1" value="reative Voice File\x1a"/>
    </magic>
  </mime-type>
  <mime-type type="audio/x-cryo-apc">
    <comment>Cryo sound</comment>
    <magic priority="50">
      <match type="string" offset="0" value="CRYO_APC"/>
    </magic>
  </mime-type>
  <mime-type type="audio/x-cryo-zik">
    <comment>Cryo music</comment>
    <glob pattern="*.zik" weight="50"/>
  </mime-type>
  <mime-type type="video/x-cryo-hnm">
    <comment>Cryo video</comment>
    <magic priority="50">
      <match type="string" offset="0" value="HNM4\x00"/>
      <match type="string" offset="0" value="UBB2\x00"/>
      <match type="string" offset="0" value="HNM6\x00"/>
    </magic>
    <glob pattern="*.hnm" weight="50"/>
  </mime-type>
  <mime-type type="video/x-sierra-vmd">
    <comment>Sierra video</comment>
    <magic priority="50">
      <match type="string" offset="0" value="\x2e\x03">
        <match type="string" offset="20" value="\x30\x03\x00\x00"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="video/x-mve">
    <comment>Interplay video</comment>
    <magic priority="50">
      <match type="string" offset="0" value="Interplay MVE File\x1a"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-descent-mvl">
    <comment>Descent video library</comment>
    <generic-icon name="video-x-generic"/>
    <magic priority="50">
      <match type="string" offset="0" value="DMVL"/>
    </magic>
  </mime-type>
  <mime-type type="audio/x-funcom-iss">
    <comment>Funcom sound</comment>
    <magic priority="50">
      <match type="string" offset="0" value="IMA_ADPCM_Sound "/>
      <match type="string" offset="0" value="Sound ">
        <match type="string" offset="7:64" value="\x00 "/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="audio/x-harvester-cmp">
    <comment>Harvester sound</comment>
    <magic priority="50">
      <match type="string" offset="0" value="FCMP">
        <match type="string" offset="12" value="\x10\x00"/>
        <match type="string" offset="12" value="\x08\x00"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="audio/x-bohemia-wss">
    <comment>Bohemia sound</comment>
    <magic priority="50">
      <match type="string" offset="0" value="WSS0">
        <match type="string" offset="8" value="\x01\x00"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="audio/x-descent-sounds">
    <comment>Descent sounds</comment>
    <magic priority="50">
      <match type="string" offset="0" value="DSND\x01\x00"/>
      <match type="string" offset="0" value="HAM!\x02\x00"/>
    </magic>
    <glob pattern="*.pig" weight="40"/>
  </mime-type>
  <mime-type type="audio/x-gravis-pat">
    <comment>Gravis UltraSound patch</comment>
    <magic priority="50">
      <match type="string" offset="0" value="GF1PATCH1"/>
    </magic>
    <!-- Totem goes by the name alone, and silently declines an image. So this comes before the stock glob. -->
    <glob pattern="*.pat" weight="60"/>
  </mime-type>
  <mime-type type="image/x-gimp-pat">
    <glob pattern="*.pat" weight="60"/>
    <magic priority="50">
      <match type="string" offset="20" value="GPAT"/>
    </magic>
  </mime-type>
  <mime-type type="video/x-westwood-vqa">
    <comment>Westwood video</comment>
    <magic priority="80">
      <match type="string" offset="0" value="FORM">
        <match type="string" offset="8" value="WVQA"/>
      </match>
    </magic>
    <!-- Qt lets the system's magic for IFF win over that of a package installed for one user. -->
    <glob pattern="*.vqa" weight="50"/>
  </mime-type>
  <mime-type type="video/x-harvester-fst">
    <comment>Harvester video</comment>
    <magic priority="50">
      <match type="string" offset="0" value="2TSF"/>
    </magic>
  </mime-type>
  <mime-type type="video/x-flic">
    <magic priority="50">
      <!-- The stock magic looks for these at offset 0. At 132 is the type of the first record. -->
      <match type="string" offset="4" value="\x11\xaf">
        <match type="string" offset="132" value="\xfa\xf1"/>
      </match>
      <match type="string" offset="4" value="\x12\xaf">
        <match type="string" offset="132" value="\xfa\xf1"/>
        <match type="string" offset="132" value="\x00\xf1"/>
        <!-- X-COM: Terror from the Deep -->
        <match type="string" offset="132" value="\xaa\xaa"/>
      </match>
      <match type="string" offset="4" value="\x44\xaf">
        <match type="string" offset="132" value="\xfa\xf1"/>
        <match type="string" offset="132" value="\x00\xf1"/>
      </match>
      <!-- The first Animator's CEL -->
      <match type="string" offset="0" value="\x19\x91">
        <match type="string" offset="10" value="\x08\x00"/>
      </match>
      <!-- Magic Carpet -->
      <match type="string" offset="0" value="\x0c\x00\x00\x00\x12\xaf"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-westwood-mix">
    <comment>Westwood archive</comment>
    <generic-icon name="audio-x-generic"/>
    <glob pattern="*.mix" weight="40"/>
  </mime-type>
  <mime-type type="application/x-westwood-idx">
    <comment>Westwood sound index</comment>
    <generic-icon name="audio-x-generic"/>
    <magic priority="50">
      <match type="string" offset="0" value="GABA\x01\x00\x00\x00"/>
      <match type="string" offset="0" value="GABA\x02\x00\x00\x00"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-bohemia-pbo">
    <comment>Bohemia archive</comment>
    <generic-icon name="audio-x-generic"/>
    <magic priority="50">
      <match type="string" offset="0" value="\x00sreV\x00"/>
    </magic>
    <glob pattern="*.pbo" weight="50"/>
  </mime-type>
  <mime-type type="video/vnd.vivo">
    <glob pattern="*.viv"/>
    <magic priority="50">
      <match type="string" offset="4:8" value="Version:Vivo"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-ea-big">
    <comment>Electronic Arts archive</comment>
    <generic-icon name="audio-x-generic"/>
    <magic priority="50">
      <match type="string" offset="0" value="BIGF">
        <match type="string" offset="8" value="\x00"/>
      </match>
      <match type="string" offset="0" value="BIG4">
        <match type="string" offset="8" value="\x00"/>
      </match>
      <match type="string" offset="0" value="\xc0\xfb"/>
    </magic>
    <glob pattern="*.viv" weight="50"/>
  </mime-type>
  <mime-type type="application/x-cryo-bf">
    <comment>Cryo archive</comment>
    <generic-icon name="audio-x-generic"/>
    <magic priority="50">
      <match type="string" offset="0" value="CryoBF - "/>
    </magic>
  </mime-type>
  <mime-type type="application/x-cryo-big">
    <comment>Cryo archive</comment>
    <generic-icon name="audio-x-generic"/>
    <magic priority="50">
      <match type="string" offset="0" value="BigFile 1.00\x00"/>
    </magic>
  </mime-type>
  <mime-type type="application/x-funcom-xarc">
    <comment>Funcom archive</comment>
    <generic-icon name="audio-x-generic"/>
    <glob pattern="*.xarc" weight="50"/>
  </mime-type>
  <mime-type type="application/x-harvester-dat">
    <comment>Harvester archive</comment>
    <generic-icon name="audio-x-generic"/>
    <magic priority="50">
      <match type="string" offset="0" value="XFLE">
        <match type="string" offset="132" value="\x94\x00\x00\x00"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="application/x-descent-hog">
    <comment>Descent archive</comment>
    <generic-icon name="audio-x-generic"/>
    <magic priority="50">
      <match type="string" offset="0" value="DHF">
        <match type="string" offset="4:15" value="\x00"/>
      </match>
      <match type="string" offset="0" value="D2X">
        <match type="string" offset="4:15" value="\x00"/>
      </match>
    </magic>
  </mime-type>
  <mime-type type="audio/x-game-midi">
    <comment>Game song</comment>
    <magic priority="50">
      <match type="string" offset="0" value="FORM">
        <match type="string" offset="8" value="XDIR"/>
        <match type="string" offset="8" value="XMID"/>
      </match>
      <match type="string" offset="0" value="HMIMIDIP"/>
      <match type="string" offset="0" value="HMI-MIDISONG"/>
      <match type="string" offset="0" value="MUS\x1a"/>
    </magic>
  </mime-type>
  <mime-type type="audio/x-interplay-acm">
    <comment>Interplay sound</comment>
    <magic priority="50">
      <match type="string" offset="0" value="\x97\x28\x03\x01"/>
      <match type="string" offset="0" value="WAVCV1.0"/>
    </magic>
  </mime-type>
  <mime-type type="video/x-westwood-wsa">
    <comment>Westwood animation</comment>
    <glob pattern="*.wsa" weight="50"/>
  </mime-type>
  <mime-type type="video/x-sierra-robot">
    <comment>Sierra Robot video</comment>
    <magic priority="50">
      <match type="string" offset="0" value="\x16\x00SOL\x00"/>
      <match type="string" offset="0" value="\x3d\x00SOL\x00"/>
    </magic>
  </mime-type>
  <mime-type type="video/x-sierra-seq">
    <comment>Sierra SEQ video</comment>
    <glob pattern="*.seq" weight="50"/>
  </mime-type>
  <mime-type type="video/vnd.radgamettools.smacker">
    <magic priority="50">
      <match type="string" offset="0" value="SMK2"/>
      <match type="string" offset="0" value="SMK4"/>
    </magic>
  </mime-type>
  <mime-type type="video/vnd.radgamettools.bink">
    <magic priority="50">
      <match type="string" offset="0" value="BIKk"/>
    </magic>
  </mime-type>
</mime-info>
