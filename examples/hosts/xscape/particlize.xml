<!-- Copy this block into <SoftParticlization> of the main XML file, which must know every tag. Then put it in place of <iSS> in yours. -->
<CustomModuleParticlize>
  <!-- 1: the hadrons of UrQMD; 2: those of SMASH; 0: those of hadron_file -->
  <afterburner_type>2</afterburner_type>
  <hadron_file>../external_packages/iSS/iSS_tables/pdg-s95pv1.dat</hadron_file>
  <!-- as in iSS: 20, 11 and 0 are the 14-moment form, and 21 and 1 are Chapman-Enskog -->
  <deltaf_type>20</deltaf_type>
  <!-- the model that is nearest to deltaf_type, or any other, such as ptm or ptma -->
  <df>nearest</df>
  <include_deltaf_shear>1</include_deltaf_shear>
  <include_deltaf_bulk>1</include_deltaf_bulk>
  <number_of_repeated_sampling>1</number_of_repeated_sampling>
  <Perform_resonance_decays>0</Perform_resonance_decays>
  <!-- read only if MUSIC has surface_in_memory 0 -->
  <surface_file>surface.dat</surface_file>
</CustomModuleParticlize>
